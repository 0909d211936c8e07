using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace ProtoHierarchy.Querying;

/// <summary>The values of one query. They reach SQL as parameters, so queries that differ only in them share a plan.</summary>
internal sealed class QueryArguments(IEnumerable<object>? earlier = null)
{
    public List<object> Values { get; } = [.. earlier ?? []];

    /// <summary>A list of keys is made this long by repeating one.</summary>
    public int ShortestList { get; init; }

    /// <summary>Adds a value and gives its place among the expressions that a query's builder gets.</summary>
    public int Add(object value)
    {
        Values.Add(value);
        return Values.Count - 1;
    }

    /// <summary>Adds keys as an array of their own type, which EF needs to translate Contains.</summary>
    public int AddAll(IReadOnlyCollection<object> keys)
    {
        var length = Math.Max(keys.Count, ShortestList);
        var typed = Array.CreateInstance(keys.First().GetType(), length);
        Array.Copy((object[])[.. keys, .. Enumerable.Repeat(keys.First(), length - keys.Count)], typed, length);

        return Add(typed);
    }

    /// <summary>The values as a closure would hold them, for a query that is not compiled.</summary>
    public Expression[] Captured() =>
        [
            .. Values.Select(value =>
                Expression.Field(
                    Expression.Constant(
                        Activator.CreateInstance(typeof(StrongBox<>).MakeGenericType(value.GetType()), [value])
                    ),
                    nameof(StrongBox<>.Value)
                )
            ),
        ];
}
