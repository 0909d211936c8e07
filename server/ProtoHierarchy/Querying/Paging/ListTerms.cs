using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using BitFaster.Caching.Lru;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>Reads the filters and orders of one resource, and keeps the last ones, since each page of a list repeats them.</summary>
internal sealed class ListTerms(ResourceModel resource, Dialect dialect)
{
    /// <summary>Callers choose the texts, so both their number and their length are bounded.</summary>
    private const int MostKept = 128;

    private const int LongestKept = 400;

    /// <summary>After so many uses, a filter's constants are worth compiling again, and a statement on each connection.</summary>
    private const int Often = 250;

    private readonly ConcurrentLru<(string Text, int FirstSlot), Filter> _filters = new(MostKept);
    private readonly ConcurrentLru<string, IReadOnlyList<SortKey>> _orders = new(MostKept);
    private readonly ConcurrentLru<string, StrongBox<int>> _uses = new(MostKept);

    /// <summary>Adds the filter's values to <paramref name="arguments"/>.</summary>
    /// <exception cref="FilterException">It is wrong.</exception>
    public Filter ReadFilter(string text, QueryArguments arguments)
    {
        var key = (text, FirstSlot: arguments.Values.Count);
        if (_filters.TryGet(key, out var filter))
        {
            arguments.Values.AddRange(filter.Values);
            return AsOftenUsed(filter);
        }

        var binder = new FilterBinder(resource, dialect, arguments);
        filter = new(binder.Bind(FilterParser.Parse(text)), arguments.Values[key.FirstSlot..], binder.LookedInto);
        if (text.Length <= LongestKept)
        {
            filter = filter with { WithConstants = WithConstants(filter, key.FirstSlot) };
            _filters.AddOrUpdate(key, filter);
        }

        return AsOftenUsed(filter);
    }

    public IReadOnlyList<SortKey> ReadOrder(string text, string at, List<FieldViolation> violations)
    {
        if (_orders.TryGet(text, out var keys))
        {
            return keys;
        }

        var before = violations.Count;
        keys = Ordering.Parse(resource, dialect, text, at, violations);
        if (violations.Count == before && text.Length <= LongestKept)
        {
            _orders.AddOrUpdate(text, keys);
        }

        return keys;
    }

    /// <summary>Null if the database prefers none of its values as a constant.</summary>
    private Condition? WithConstants(Filter filter, int firstSlot)
    {
        var constants = filter.Values.Select(value => dialect.PrefersConstant(value) ? value : null).ToList();
        Expression At(Expression argument, int slot) =>
            constants.ElementAtOrDefault(slot - firstSlot) is { } value ? Expression.Constant(value) : argument;

        return constants.Exists(value => value is not null)
            ? filter.Condition with
            {
                Shape = $"({filter.Condition.Shape} of {string.Join("; ", constants)})",
                Build = (row, values) => filter.Condition.Build(row, [.. values.Select(At)]),
            }
            : null;
    }

    /// <summary>Filters that differ only in the values that stay arguments are counted together.</summary>
    private Filter AsOftenUsed(Filter filter) =>
        filter.WithConstants is { } constant
        && _uses.GetOrAdd(constant.Shape, _ => new()) is var uses
        && (uses.Value >= Often || Interlocked.Increment(ref uses.Value) >= Often)
            ? filter with
            {
                Condition = constant,
            }
            : filter;

    /// <param name="Condition">The test.</param>
    /// <param name="Values">Its arguments.</param>
    /// <param name="LookedInto">As <see cref="FilterBinder.LookedInto"/>.</param>
    internal sealed record Filter(Condition Condition, IReadOnlyList<object> Values, string? LookedInto)
    {
        /// <summary>The same test, with some of its values in the query itself.</summary>
        public Condition? WithConstants { get; init; }
    }
}
