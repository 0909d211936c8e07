namespace ModelUtils;

/// <summary>The start of a text, with LF line ends, and whether real text follows it.</summary>
internal sealed record SplitText(string Excerpt, bool HasMore)
{
    public static SplitText Of(string content, string marker, int paragraphs)
    {
        var lines = content.Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        bool IsMarker(string line) => line.AsSpan().Trim().SequenceEqual(marker);

        var end = Array.FindIndex(lines, IsMarker);
        var found = Paragraphs(end < 0 ? lines : lines[..end]);
        return end < 0
            ? new(string.Join("\n\n", found.Take(paragraphs)), found.Count > paragraphs)
            : new(
                string.Join("\n\n", found),
                lines[end..].Any(line => !string.IsNullOrWhiteSpace(line) && !IsMarker(line))
            );
    }

    private static List<string> Paragraphs(string[] lines)
    {
        var paragraphs = new List<string>();
        var start = 0;
        for (var end = 0; end <= lines.Length; end++)
        {
            if (end < lines.Length && !string.IsNullOrWhiteSpace(lines[end]))
            {
                continue;
            }

            if (end > start)
            {
                paragraphs.Add(string.Join('\n', lines[start..end]));
            }

            start = end + 1;
        }

        return paragraphs;
    }
}
