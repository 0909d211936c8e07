using System.Linq.Expressions;
using System.Text;
using ModelUtils;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying.Paths;
using static ProtoHierarchy.Querying.Filtering.FilterSyntax;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>
/// Gives a parsed filter its meaning for one resource. Every test starts with "the row has this field and it is
/// set", so it is true or false but never SQL's NULL, and NOT simply reverses it.
/// </summary>
internal sealed class FilterBinder(
    ResourceModel resource,
    Dialect dialect,
    List<NamedPath> searched,
    QueryArguments arguments
)
{
    private int _words;

    /// <summary>The first list or value object that the filter looks into, which not every database can.</summary>
    public string? LookedInto { get; private set; }

    /// <summary>What the filter names, in its order.</summary>
    public List<NamedPath> Paths { get; } = [];

    /// <summary>Takes the place of each of those, for a caller who sees some of them only in some rows.</summary>
    public IReadOnlyList<NamedPath>? GuardedPaths { get; init; }

    /// <exception cref="FilterException">It names an unknown field, or a value does not fit.</exception>
    public Condition Bind(FilterSyntax syntax) =>
        syntax switch
        {
            Junction junction => BindJunction(junction),
            Search search => BindSearch(search.Words),
            Negation negation => Bind(negation.Operand).Negated(),
            _ => BindRestriction((Restriction)syntax),
        };

    private static Condition BindClass(ResourceModel resource, Restriction restriction)
    {
        var (name, comparator, value) = restriction;
        if (restriction.AsksIfSet)
        {
            return new("true", (_, _) => Expression.Constant(true));
        }

        var named = resource.Flat.FindClass(FilterValue.Of(value).Literal)
            ?? throw new FilterException(
                value.Offset,
                $"{name.Text} must be one of {string.Join(", ", resource.Classes.Select(type => type.Name))}, not {Wording.Show(value.Text)}."
            );
        var type = resource.ClassOf(named).ClrType;
        var exactly = new Condition($"= {named.Name}", (row, _) =>
            type.IsAbstract ? Expression.Constant(false) : Subclasses.IsExactly(row, type)
        );
        return comparator.Text switch
        {
            ":" => new($": {named.Name}", (row, _) => Expression.TypeIs(row, type)),
            "=" => exactly with { NamesClasses = true },
            "!=" => exactly.Negated(),
            _ => throw new FilterException(comparator.Offset, $"{name.Text} takes only = != and :."),
        };
    }

    private Condition BindJunction(Junction junction)
    {
        foreach (var (before, next) in junction.Parts.Zip(junction.Parts.Skip(1)))
        {
            if (
                next is Search { FollowsSpace: true, Words: { IsQuoted: false } word }
                && before is Restriction { Operator.Text: not ":", Value.IsQuoted: false } restriction
                && NamedPath
                    .Resolve(resource, restriction.Field.Text, out _)
                    .Exists(path => TextFilter.IsText(path.Field))
                && !IsKeyword(word)
            )
            {
                throw new FilterException(
                    word.Offset,
                    $"text with spaces needs quotes. To search for {Wording.Show(word.Text)} as well, put AND before it."
                );
            }
        }

        return Condition.Join(junction.IsAnd, [.. junction.Parts.Select(Bind)]);
    }

    private Condition BindSearch(Token words)
    {
        if (FindProblem(words) is { } problem)
        {
            throw new FilterException(words.Offset, problem);
        }

        var has = TextFilter.Has(FilterValue.Of(words).Text, dialect, arguments);
        LookedInto ??= searched.Find(path => path.Steps.Exists(step => step is Step.Into))?.Name;
        return Condition.Join(isAnd: false, searched.ConvertAll(path => Follow(path, has(path.Field!))));
    }

    /// <summary>A slip in a comparison must not pass for a search that finds nothing.</summary>
    private string? FindProblem(Token words)
    {
        var (shown, orQuote) = (Wording.Show(words.Text), "To search for it, put it in quotes.");
        if (!words.IsQuoted && IsKeyword(words))
        {
            return $"AND, OR and NOT are upper case, and this is {shown}. {orQuote}";
        }

        if (!words.IsQuoted && !words.Text.EnumerateRunes().Any(Rune.IsLetterOrDigit))
        {
            return $"{shown} is not one of = != < <= > >= :. {orQuote}";
        }

        if (
            NamedPath.Resolve(resource, words.Text, out _).Exists(path => path.Field?.Codec?.EntityType == typeof(bool))
        )
        {
            return $"{shown} is a field, so write {shown} = true. {orQuote}";
        }

        return searched.Count == 0
                ? $"{Wording.A(resource.Flat.Noun)} has no text to search for {shown}. Compare a field, with one of = != < <= > >= :."
            : ++_words > Limits.SearchWords ? $"a filter searches for at most {Limits.SearchWords} words or phrases."
            : null;
    }

    private static bool IsKeyword(Token word) => word.Text.ToUpperInvariant() is "AND" or "OR" or "NOT";

    private Condition BindRestriction(Restriction restriction)
    {
        var name = restriction.Field;
        var paths = NamedPath.Resolve(resource, name.Text, out var problem);
        return paths.Count > 0
            ? Condition.Join(isAnd: false, paths.ConvertAll(path => BindPath(path, restriction)))
            : throw new FilterException(name.Offset, $"{Wording.Quote(name.Text)} {problem}");
    }

    /// <summary>Behind a list or a collection, one item that passes is enough.</summary>
    private Condition BindPath(NamedPath path, Restriction restriction)
    {
        var name = restriction.Field;
        if (!path.CanBeFollowed(dialect) || path.Field?.Comparability == Comparability.None)
        {
            throw new FilterException(
                name.Offset,
                $"{name.Text} cannot be filtered, since it is computed, or stored in a form that the database cannot look into."
            );
        }

        if (path is { Field: null, ClassOf: null } && !restriction.AsksIfSet)
        {
            throw new FilterException(
                restriction.Operator.Offset,
                $"{name.Text} takes only :*. Name one of its fields after a dot."
            );
        }

        LookedInto ??= path.Field?.IsList == true || path.Steps.Exists(step => step is Step.Into) ? name.Text : null;
        var last =
            path.Field is { } field ? new FieldFilter(field, dialect, arguments).Bind(restriction)
            : path.ClassOf is { } classes ? BindClass(classes, restriction)
            : null;
        return Follow(path, last);
    }

    /// <param name="path">The way to what is tested.</param>
    /// <param name="last">The test, or null if it only has to be there.</param>
    private Condition Follow(NamedPath path, Condition? last)
    {
        Paths.Add(path);
        var guarded = GuardedPaths?[Paths.Count - 1] ?? path;
        if (guarded.IsHidden)
        {
            return new("false", (_, _) => Expression.Constant(false));
        }

        return Enumerable
            .Reverse(guarded.Steps)
            .Aggregate(last, (inner, step) =>
                new($"{step.Name}({inner?.Shape})", (row, values) =>
                    step.Finds(row, inner is null ? null : other => inner.Build(other, values))
                )
            )!;
    }
}
