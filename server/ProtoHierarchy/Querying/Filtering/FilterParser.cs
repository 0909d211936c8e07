using Parlot;
using Parlot.Fluent;
using ProtoHierarchy.Errors;
using static ProtoHierarchy.Querying.Filtering.FilterSyntax;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>The grammar of AIP-160. There OR binds tighter than AND, and a space between two terms means AND.</summary>
internal static class FilterParser
{
    private static readonly Parser<FilterSyntax> s_filter = Build();

    /// <exception cref="FilterException">It is not a filter.</exception>
    public static FilterSyntax Parse(string filter)
    {
        CheckLimits(filter);
        return s_filter.TryParse(filter, out var syntax, out var error)
            ? syntax
            : throw new FilterException(error?.Position.Offset ?? 0, error?.Message ?? "expected a field name.");
    }

    /// <summary>Runs before the parser, whose recursion these limits bound.</summary>
    private static void CheckLimits(string filter)
    {
        if (filter.Length > Limits.FilterLength && filter.EnumerateRunes().Skip(Limits.FilterLength).Any())
        {
            throw new FilterException(Limits.FilterLength, $"a filter has at most {Limits.FilterLength} characters.");
        }

        var (depth, quote) = (0, default(char?));
        for (var offset = 0; offset < filter.Length; offset++)
        {
            switch (filter[offset])
            {
                case '\\' when quote is not null:
                    offset++;
                    break;
                case '"' or '\'' when quote is null || quote == filter[offset]:
                    quote = quote is null ? filter[offset] : null;
                    break;
                case '(' when quote is null && ++depth > Limits.FilterDepth:
                    throw new FilterException(offset, $"parentheses nest at most {Limits.FilterDepth} deep.");
                case ')' when quote is null:
                    depth--;
                    break;
            }
        }

        if (filter.IndexOf('\0') is >= 0 and var nul)
        {
            throw new FilterException(nul, "a filter must not contain a NUL character.");
        }
    }

    private static Parser<FilterSyntax> Build()
    {
        static bool IsName(char unit) => char.IsLetterOrDigit(unit) || unit is '_' or '.';
        static Parser<string> Keyword(string word) => Terms.Text(word).WhenNotFollowedBy(Literals.Pattern(IsName));
        static Parser<T> Expect<T>(Parser<T> parser, string what) =>
            SkipWhiteSpace(parser.ElseError($"expected {what}."));
        static Parser<Token> AsToken(Parser<TextSpan> text) =>
            SkipWhiteSpace(text).Then(span => new Token(span.ToString()!, span.Offset));
        static FilterSyntax Join(bool isAnd, (FilterSyntax First, IReadOnlyList<FilterSyntax> Others) parts) =>
            parts.Others.Count == 0 ? parts.First : new Junction(isAnd, [parts.First, .. parts.Others]);

        var field = AsToken(Literals.Pattern(IsName)).When((_, name) => name.Text is not ("AND" or "OR" or "NOT"));
        string[] operators = ["<=", ">=", "!=", "<", ">", "=", ":"];
        var comparator = AsToken(Capture(OneOf([.. operators.Select(text => Literals.Text(text))])));
        var bare = Literals.Pattern(unit => !char.IsWhiteSpace(unit) && !"()\"'=<>“”".Contains(unit));
        var value = AsToken(OneOf(Quoted('"'), Quoted('\''), bare));
        var restriction = field
            .And(
                Expect(
                    comparator,
                    "one of = != < <= > >= : after the field (AND, OR and NOT are upper case, and text with spaces needs quotes)"
                )
            )
            .And(Expect(value, "a value (comparisons are = != < <= > >= :, and quotes are straight)"))
            .Then<FilterSyntax>(parts => new Restriction(parts.Item1, parts.Item2, parts.Item3));

        const string Term = "a field name or an opening parenthesis";
        var expression = Deferred<FilterSyntax>();
        var group = Terms
            .Char('(')
            .SkipAnd(Expect(expression, Term))
            .AndSkip(Expect(Literals.Char(')'), "a closing parenthesis"));
        var simple = OneOf(group, restriction);
        var negation = OneOf(Keyword("NOT"), Terms.Text("-")).SkipAnd(Expect(simple, Term));
        var term = OneOf(negation.Then<FilterSyntax>(operand => new Negation(operand)), simple);
        var factor = term.And(ZeroOrMany(Keyword("OR").SkipAnd(Expect(term, Term)))).Then(parts => Join(false, parts));
        var next = OneOf(Keyword("AND").SkipAnd(Expect(factor, Term)), factor);
        expression.Parser = factor.And(ZeroOrMany(next)).Then(parts => Join(true, parts));
        return Expect(expression, Term).AndSkip(Expect(Eof(), "AND, OR or the end of the filter"));
    }

    private static Parser<TextSpan> Quoted(char quote)
    {
        var escape = Capture(Literals.Char('\\').And(Literals.Pattern(_ => true, 1, 1)));
        var plain = Literals.Pattern(unit => unit != quote && unit != '\\');
        var close = Literals.Char(quote).ElseError($"expected a closing {quote}.");
        return Capture(Literals.Char(quote).And(ZeroOrMany(OneOf(escape, plain))).And(close));
    }
}
