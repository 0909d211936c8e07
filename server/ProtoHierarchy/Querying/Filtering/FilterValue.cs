using System.Text;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>A value in a filter, without its quotes and escapes, and without a wildcard at either end.</summary>
internal sealed record FilterValue(string Text, bool OpenStart, bool OpenEnd)
{
    /// <summary>The text with its wildcards as plain stars, for comparisons that have no wildcards.</summary>
    public string Literal => $"{(OpenStart ? "*" : "")}{Text}{(OpenEnd ? "*" : "")}";

    public static FilterValue Of(FilterSyntax.Token token)
    {
        var quotes = token.IsQuoted ? 1 : 0;
        var written = token.Text[quotes..^quotes];
        var (text, openStart, openEnd) = (new StringBuilder(), false, false);
        for (var index = 0; index < written.Length; index++)
        {
            switch (written[index])
            {
                case '*' when index == 0:
                    openStart = true;
                    break;
                case '*' when index == written.Length - 1:
                    openEnd = true;
                    break;
                case '\\':
                    text.Append(Unescape(written.ElementAtOrDefault(++index), token.Offset + quotes + index - 1));
                    break;
                default:
                    text.Append(written[index]);
                    break;
            }
        }

        return new(text.ToString(), openStart, openEnd);
    }

    private static char Unescape(char escaped, int offset) =>
        escaped switch
        {
            '*' or '\\' or '"' or '\'' => escaped,
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            _ => throw new FilterException(offset, """a backslash must be followed by one of * \ " ' n r t."""),
        };
}
