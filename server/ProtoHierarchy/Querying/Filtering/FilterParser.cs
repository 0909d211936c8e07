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
        Parser<FilterSyntax> Combined(
            Func<Parser<FilterSyntax>, Parser<FilterSyntax>> simpleOf,
            Parser<string> not,
            string what
        )
        {
            var expression = Deferred<FilterSyntax>();
            var simple = simpleOf(Group(expression, what));
            var term = OneOf(
                not.SkipAnd(Expect(simple, what)).Then<FilterSyntax>(operand => new Negation(operand)),
                simple
            );
            var factor = term.And(ZeroOrMany(Keyword("OR").SkipAnd(Expect(term, what))))
                .Then(parts => Join(false, parts));
            var next = OneOf(
                Keyword("AND").SkipAnd(Expect(factor, what)),
                factor.Then(found => found is Search words ? words with { FollowsSpace = true } : found)
            );
            expression.Parser = factor.And(ZeroOrMany(next)).Then(parts => Join(true, parts));
            return expression;
        }

        static Parser<FilterSyntax> Group(Parser<FilterSyntax> expression, string what) =>
            Terms
                .Char('(')
                .SkipAnd(Expect(expression, what))
                .AndSkip(Expect(Literals.Char(')'), "a closing parenthesis"));

        // Inside the parentheses of "a = (1 OR -2)" a minus is part of a value.
        static FilterSyntax Alone(Token value) => new Restriction(value, value, value);
        var listed = value.When((_, word) => word.Text is not ("AND" or "OR" or "NOT")).Then(Alone);
        var values = Group(Combined(group => OneOf(group, listed), Keyword("NOT"), "a value"), "a value");
        var restriction = field
            .And(comparator)
            .And(
                Expect(
                    OneOf(values, value.Then(Alone)),
                    "a value (comparisons are = != < <= > >= :, and quotes are straight)"
                )
            )
            .Then(parts => Apply(parts.Item1, parts.Item2, parts.Item3));

        var word = Literals.Pattern(unit => !char.IsWhiteSpace(unit) && !"()\"=<>!:“”".Contains(unit));
        var search = AsToken(OneOf(Quoted('"'), Quoted('\''), word))
            .When((_, found) => found.Text is not ("AND" or "OR" or "NOT"))
            .Then<FilterSyntax>(found => new Search(found));

        const string Term = "a field name, a word to search for or an opening parenthesis";
        var filter = Combined(group => OneOf(group, restriction, search), OneOf(Keyword("NOT"), Terms.Text("-")), Term);
        return Expect(filter, Term)
            .AndSkip(Expect(Eof(), "AND, OR or the end of the filter (text with signs in it needs straight quotes)"));
    }

    /// <summary>Compares the field with each value.</summary>
    private static FilterSyntax Apply(Token field, Token comparator, FilterSyntax values) =>
        values switch
        {
            Junction { IsAnd: false } when comparator.Text == "!=" => throw new FilterException(
                comparator.Offset,
                $"every value differs from one or the other. Write NOT {field.Text} = (... OR ...)."
            ),
            Junction all => all with { Parts = [.. all.Parts.Select(part => Apply(field, comparator, part))] },
            Negation negation => new Negation(Apply(field, comparator, negation.Operand)),
            Restriction { Value: { Text: "null" } word } when comparator.Text == "=" => new Negation(
                IsSet(field, word)
            ),
            Restriction { Value: { Text: "null" } word } when comparator.Text == "!=" => IsSet(field, word),
            _ => new Restriction(field, comparator, ((Restriction)values).Value),
        };

    private static Restriction IsSet(Token field, Token place) =>
        new(field, place with { Text = ":" }, place with { Text = "*" });

    private static Parser<TextSpan> Quoted(char quote)
    {
        var escape = Capture(Literals.Char('\\').And(Literals.Pattern(_ => true, 1, 1)));
        var plain = Literals.Pattern(unit => unit != quote && unit != '\\');
        var close = Literals.Char(quote).ElseError($"expected a closing {quote}.");
        return Capture(Literals.Char(quote).And(ZeroOrMany(OneOf(escape, plain))).And(close));
    }
}
