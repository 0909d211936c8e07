using BitFaster.Caching.Lru;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>Reads the filters and orders of one resource, and keeps the last ones, since each page of a list repeats them.</summary>
internal sealed class ListTerms(ResourceModel resource, Dialect dialect)
{
    /// <summary>Callers choose the texts, so both their number and their length are bounded.</summary>
    private const int MostKept = 128;

    private const int LongestKept = 400;

    private readonly List<NamedPath> _searched = SearchedFields.Of(resource, dialect);
    private readonly FrequentFilters _frequent = new(dialect.PrefersConstant);
    private readonly ConcurrentLru<(string Text, int FirstSlot), Filter> _filters = new(MostKept);
    private readonly ConcurrentLru<string, IReadOnlyList<SortKey>> _orders = new(MostKept);

    /// <summary>Adds the filter's values to <paramref name="arguments"/>.</summary>
    /// <exception cref="FilterException">It is wrong.</exception>
    public Filter ReadFilter(string text, QueryArguments arguments)
    {
        var key = (text, FirstSlot: arguments.Values.Count);
        if (_filters.TryGet(key, out var filter))
        {
            arguments.Values.AddRange(filter.Values);
            return filter;
        }

        var binder = new FilterBinder(resource, dialect, _searched, arguments);
        filter = new(
            binder.Bind(FilterParser.Parse(text)),
            arguments.Values[key.FirstSlot..],
            binder.Paths,
            binder.LookedInto
        );
        if (text.Length <= LongestKept)
        {
            filter = filter with
            {
                WithConstants = _frequent.WithConstants(filter.Condition, filter.Values, key.FirstSlot),
            };
            _filters.AddOrUpdate(key, filter);
        }

        return filter;
    }

    /// <summary>The condition of a filter that has been read, with these in place of its paths. It has the same arguments.</summary>
    public Condition Guard(string text, IEnumerable<object> earlierArguments, List<NamedPath> paths) =>
        new FilterBinder(resource, dialect, _searched, new(earlierArguments)) { GuardedPaths = paths }.Bind(
            FilterParser.Parse(text)
        );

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

    /// <summary>Counts a use of a filter, and gives the condition to run for it.</summary>
    public Condition Use(Filter filter) =>
        filter.WithConstants is { } constant && _frequent.IsFrequent(constant) ? constant : filter.Condition;

    /// <param name="Condition">The test.</param>
    /// <param name="Values">Its arguments.</param>
    /// <param name="Paths">What it names.</param>
    /// <param name="LookedInto">As <see cref="FilterBinder.LookedInto"/>.</param>
    internal sealed record Filter(
        Condition Condition,
        IReadOnlyList<object> Values,
        List<NamedPath> Paths,
        string? LookedInto
    )
    {
        public Condition? WithConstants { get; init; }
    }
}
