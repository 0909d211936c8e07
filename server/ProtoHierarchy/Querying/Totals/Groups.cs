using System.Collections;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>Merges the results of a <see cref="GroupedQuery"/> into the groups that were asked for.</summary>
/// <param name="keys">For each key, the way to its value in a result.</param>
/// <param name="measures">What is measured.</param>
/// <param name="keysAt">What the caller knows the keys as.</param>
internal sealed class Groups(List<Func<object?[], object?>> keys, List<Measure> measures, string keysAt)
{
    /// <summary>More than the names and the framing of one value take.</summary>
    private const int ValueBytes = 24;

    private static readonly EqualityComparer<object?[]> s_byValues = EqualityComparer<object?[]>.Create(
        (left, right) => StructuralComparisons.StructuralEqualityComparer.Equals(left, right),
        values => StructuralComparisons.StructuralEqualityComparer.GetHashCode(values)
    );

    private readonly Dictionary<object?[], Measure.Tally[]> _groups = new(s_byValues);
    private long _bytes;

    public bool HasRows => _groups.Count > 0;

    /// <summary>An execution strategy may run the query again.</summary>
    public void Clear()
    {
        _groups.Clear();
        _bytes = 0;
    }

    public void Add(object?[] result)
    {
        object?[] key = [.. keys.Select(read => read(result))];
        if (!_groups.TryGetValue(key, out var tallies))
        {
            tallies = _groups[key] = new Measure.Tally[measures.Count];
            _bytes += key.Sum(value => ValueBytes + ((value as string)?.Length ?? 0));
            if (_groups.Count > Limits.Groups || _bytes > Limits.MessageBytes)
            {
                throw TooMuch(
                    keysAt,
                    _groups.Count > Limits.Groups ? $"more than {Limits.Groups} groups" : "more than 4 MiB"
                );
            }
        }

        for (var index = 0; index < tallies.Length; index++)
        {
            measures[index].Merge(ref tallies[index], result);
        }
    }

    public static ApiException TooMuch(string at, string what) =>
        ApiException.Of(at, $"gives {what}. Narrow the filter, or group by fewer fields or by longer periods.");

    /// <summary>Each one's keys and then its measures, in the order of the keys with unset ones last. With no key there is always one.</summary>
    public List<object?[]> ToList()
    {
        if (keys.Count == 0)
        {
            _groups.TryAdd([], new Measure.Tally[measures.Count]);
        }

        return
        [
            .. _groups
                .OrderBy(group => group.Key, Comparer<object?[]>.Create(Compare))
                .Select(group =>
                    group
                        .Key.Concat(measures.Zip(group.Value, (measure, tally) => measure.ValueOf(tally)))
                        .Select(value => value is Operand.EnumValue member ? member.Name : value)
                        .ToArray()
                ),
        ];
    }

    private static int Compare(object?[] left, object?[] right) =>
        left.Zip(right, (one, other) =>
                one is null || other is null ? (one is null).CompareTo(other is null) : Operand.Compare(one, other)
            )
            .FirstOrDefault(order => order != 0);
}
