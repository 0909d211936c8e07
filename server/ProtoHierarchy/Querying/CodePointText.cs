using System.Text;

namespace ProtoHierarchy.Querying;

/// <summary>Text that compares by code point, as UTF-8 bytes do in the SQL stores.</summary>
internal sealed record CodePointText(string? Text) : IComparable<CodePointText>
{
    public static CodePointText Of(string? text) => new(text);

    public static int Compare(string? left, string? right)
    {
        // UTF-16 puts the surrogates, which stand for the highest code points, below U+E000.
        static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;

        var (first, second) = (left ?? "", right ?? "");
        var common = first.AsSpan().CommonPrefixLength(second);
        return common < first.Length && common < second.Length
            ? Rank(first[common]) - Rank(second[common])
            : first.Length - second.Length;
    }

    public static string LowerAscii(string? text) =>
        string.Concat((text ?? "").Select(unit => char.IsAsciiLetterUpper(unit) ? char.ToLowerInvariant(unit) : unit));

    public static bool EndsWith(string? text, string end) => text?.EndsWith(end, StringComparison.Ordinal) == true;

    /// <summary>The first text that sorts after all that start with <paramref name="prefix"/>, or null if none does.</summary>
    public static string? After(string prefix)
    {
        var runes = prefix.EnumerateRunes().ToList();
        var last = runes.FindLastIndex(rune => rune.Value != 0x10FFFF);
        return last < 0
            ? null
            : string.Concat(runes[..last]) + new Rune(runes[last].Value == 0xD7FF ? 0xE000 : runes[last].Value + 1);
    }

    public int CompareTo(CodePointText? other) => Compare(Text, other?.Text);
}
