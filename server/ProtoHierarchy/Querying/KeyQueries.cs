using System.Linq.Expressions;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying;

/// <summary>Conditions and orders on keys and foreign keys, however many parts they have.</summary>
internal static class KeyQueries
{
    /// <summary>Whether one row's key has the values of another's. Both rows must be of the classes that have them.</summary>
    public static Expression Joins(this Key key, Expression row, Key other, Expression otherRow) =>
        key
            .Parts.Zip(other.Parts, (own, theirs) => own.Access(row).IsEqualTo(theirs.Access(otherRow)))
            .Aggregate(Expression.AndAlso);

    /// <summary>Narrows a query to the rows whose key has the values of another row's.</summary>
    public static Expression Joined(this Expression rows, Key key, Key other, Expression otherRow) =>
        rows.Where(row => key.WhenOwner(row, key.Joins(row, other, otherRow)));

    public static Condition Is(this Key key, RowId id, QueryArguments arguments) =>
        OnOwner(
            key,
            Condition.Join(isAnd: true, [.. id.Parts.Select((value, part) => IsValue(key, part, value, arguments))])
        );

    public static Condition IsAmong(this Key key, IReadOnlyCollection<RowId> ids, QueryArguments arguments)
    {
        // An index cannot serve a long list of alternatives, but it can serve that of their first parts.
        var exact = IsAmong(key, ids, part: 0, arguments);
        return OnOwner(
            key,
            key.Parts.Length == 1 ? exact : Condition.Join(isAnd: true, [HasValues(key, 0, ids, arguments), exact])
        );
    }

    /// <summary>Narrows a query that is not compiled to the rows that have, or do not have, one of these ids.</summary>
    public static Expression WithIds(
        this Expression rows,
        Key key,
        IReadOnlyCollection<RowId> ids,
        bool expected = true
    )
    {
        var arguments = new QueryArguments();
        var test = key.IsAmong(ids, arguments);
        return rows.Where(expected ? test : test.Negated(), arguments.Captured());
    }

    public static Expression Where(this Expression rows, Condition condition, Expression[] values) =>
        rows.Where(row => condition.Build(row, values));

    public static Expression SortedBy(this Expression rows, Key key, Dialect dialect, bool descending = false) =>
        key
            .Parts.Index()
            .Aggregate(rows, (sorted, part) =>
                sorted.Sort(
                    row => dialect.SortValue(dialect.Orderable(part.Item.Access(row), part.Item.Column)),
                    descending,
                    first: part.Index == 0
                )
            );

    private static Condition OnOwner(Key key, Condition test) =>
        new($"{key.Owner.FullName}.{key.Name} {test.Shape}", (row, values) =>
            key.WhenOwner(row, test.Build(row, values))
        );

    private static Condition IsAmong(Key key, IEnumerable<RowId> ids, int part, QueryArguments arguments) =>
        part == key.Parts.Length - 1
            ? HasValues(key, part, ids, arguments)
            : Condition.Join(
                isAnd: false,
                [
                    .. ids.GroupBy(id => id.Parts[part])
                        .Select(group =>
                            Condition.Join(
                                isAnd: true,
                                [IsValue(key, part, group.Key, arguments), IsAmong(key, group, part + 1, arguments)]
                            )
                        ),
                ]
            );

    private static Condition IsValue(Key key, int part, object value, QueryArguments arguments)
    {
        var slot = arguments.Add(value);
        return new($"{part}=", (row, values) => key.Parts[part].Access(row).IsEqualTo(values[slot]));
    }

    private static Condition HasValues(Key key, int part, IEnumerable<RowId> ids, QueryArguments arguments)
    {
        var slot = arguments.AddAll([.. ids.Select(id => id.Parts[part]).Distinct()]);
        return new($"{part} in", (row, values) =>
            key.Parts[part].Access(row) is var value && key.Parts[part].IsNullable
                ? Expression.AndAlso(value.IsNotNull(), value.IsIn(values[slot]))
                : value.IsIn(values[slot])
        );
    }
}
