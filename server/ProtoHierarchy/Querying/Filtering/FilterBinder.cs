using System.Linq.Expressions;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying.Paths;
using static ProtoHierarchy.Querying.Filtering.FilterSyntax;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>
/// Gives a parsed filter its meaning for one resource. Every test starts with "the row has this field and it is
/// set", so it is true or false but never SQL's NULL, and NOT simply reverses it.
/// </summary>
internal sealed class FilterBinder(ResourceModel resource, Dialect dialect, QueryArguments arguments)
{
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
            Junction junction => Condition.Join(junction.IsAnd, [.. junction.Parts.Select(Bind)]),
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
        Paths.Add(path);
        return Enumerable
            .Reverse((GuardedPaths?[Paths.Count - 1] ?? path).Steps)
            .Aggregate(last, (inner, step) =>
                new($"{step.Name}({inner?.Shape})", (row, values) =>
                    step.Finds(row, inner is null ? null : other => inner.Build(other, values))
                )
            )!;
    }
}
