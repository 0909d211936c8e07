using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using BitFaster.Caching.Lru;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>Writes the values of a filter that comes often into its query, where the database can then keep its plan.</summary>
internal sealed class FrequentFilters(Func<object, bool> prefersConstant)
{
    /// <summary>After so many uses, a filter is worth compiling again, and a statement on each connection.</summary>
    private const int Often = 250;

    private readonly ConcurrentLru<string, StrongBox<int>> _uses = new(128);

    /// <summary>The same test with constants, or null if it would have none.</summary>
    /// <param name="test">A filter.</param>
    /// <param name="values">Its arguments.</param>
    /// <param name="firstSlot">Their place among those of the query.</param>
    public Condition? WithConstants(Condition test, IReadOnlyList<object> values, int firstSlot)
    {
        var constants = values.Select(value => prefersConstant(value) ? value : null).ToList();
        Expression At(Expression argument, int slot) =>
            constants.ElementAtOrDefault(slot - firstSlot) is { } value ? Expression.Constant(value) : argument;

        return constants.Exists(value => value is not null)
            ? test with
            {
                Shape = $"({test.Shape} of {string.Join("; ", constants)})",
                Build = (row, arguments) => test.Build(row, [.. arguments.Select(At)]),
            }
            : null;
    }

    /// <summary>Counts a use. Filters that differ only in the values that stay arguments are counted together.</summary>
    public bool IsFrequent(Condition withConstants) =>
        _uses.GetOrAdd(withConstants.Shape, _ => new()) is var uses
        && (uses.Value >= Often || Interlocked.Increment(ref uses.Value) >= Often);
}
