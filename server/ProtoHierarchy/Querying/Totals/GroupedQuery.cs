using System.Linq.Expressions;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>
/// The one SQL query of a total. It groups as finely as it must, by any value that only .NET can add up, order or put into
/// a period. <see cref="Groups"/> then merges its results, so every store gives the same answer.
/// </summary>
internal sealed class GroupedQuery(Dialect dialect)
{
    /// <summary>The place in each result of the number of rows that it stands for.</summary>
    public const int CountSlot = 0;

    /// <summary>The function for a sum that may have more digits than a driver reads as a number.</summary>
    public const string SumAsText = nameof(SumAsText);

    private readonly List<(Func<Expression, Expression> Value, string? Function)> _columns = [];

    public Dialect Dialect => dialect;

    /// <summary>Gives the value's place in each result.</summary>
    public int GroupBy(Func<Expression, Expression> value) => Add(value, function: null);

    /// <summary>The same for LINQ's <c>Sum</c>, <c>Min</c> or <c>Max</c> of a value, or the <c>LongCount</c> of the rows that have it.</summary>
    public int Add(Func<Expression, Expression> value, string? function)
    {
        _columns.Add((value, function));
        return _columns.Count;
    }

    public Expression Over(Expression rows)
    {
        if (dialect.AlwaysScans)
        {
            return rows.Select(
                rows.Lambda(row =>
                    Projections.Beside(
                        entity: null,
                        [Expression.Constant(1L), .. _columns.Select(column => column.Value(row))]
                    )
                )
            );
        }

        var (keys, totals) = (
            _columns.FindAll(column => column.Function is null),
            _columns.FindAll(column => column.Function is not null)
        );
        var (key, item) = (
            rows.Lambda(row => Pack(keys.ConvertAll(column => column.Value(row)))),
            rows.Lambda(row => Pack(totals.ConvertAll(column => column.Value(row))))
        );
        var groups = Expression.Call(
            typeof(Queryable),
            nameof(Queryable.GroupBy),
            [key.Parameters[0].Type, key.ReturnType, item.ReturnType],
            rows,
            key,
            item
        );
        return groups.Select(
            groups.Lambda(group =>
            {
                var (keysSoFar, totalsSoFar) = (0, 0);
                var values = _columns.ConvertAll(column =>
                    column.Function is null
                        ? Unpack(Expression.Property(group, "Key"), keysSoFar++, keys.Count)
                        : Total(group, column.Function, totalsSoFar++, totals.Count)
                );
                var count = Expression.Call(typeof(Enumerable), nameof(Enumerable.LongCount), [item.ReturnType], group);
                return Projections.Beside(entity: null, [count, .. values]);
            })
        );
    }

    private static Expression Total(Expression group, string function, int place, int count)
    {
        if (function == SumAsText)
        {
            return Total(group, nameof(Enumerable.Sum), place, count).As(typeof(object)).As(typeof(string));
        }

        var item = Expression.Parameter(group.Type.GenericTypeArguments[1], "item");
        var value = Unpack(item, place, count);
        return Expression.Call(
            typeof(Enumerable),
            function,
            function is nameof(Enumerable.Min) or nameof(Enumerable.Max) ? [item.Type, value.Type] : [item.Type],
            group,
            Expression.Lambda(function == nameof(Enumerable.LongCount) ? value.IsNotNull() : value, item)
        );
    }

    /// <summary>Any number of values as one, in pairs of a first and the rest.</summary>
    private static Expression Pack(List<Expression> values)
    {
        if (values.Count < 2)
        {
            return values is [var only] ? only : Expression.Constant(1);
        }

        var rest = Pack(values[1..]);
        var pair = typeof(Tuple<,>).MakeGenericType(values[0].Type, rest.Type);
        return Expression.New(
            pair.GetConstructors()[0],
            [values[0], rest],
            pair.GetProperty("Item1")!,
            pair.GetProperty("Item2")!
        );
    }

    private static Expression Unpack(Expression packed, int place, int count) =>
        count == 1 ? packed
        : place == 0 ? Expression.Property(packed, "Item1")
        : Unpack(Expression.Property(packed, "Item2"), place - 1, count - 1);
}
