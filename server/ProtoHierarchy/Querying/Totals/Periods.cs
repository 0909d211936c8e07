using System.Collections.Concurrent;
using System.Globalization;
using System.Linq.Expressions;
using Google.Protobuf.WellKnownTypes;
using Google.Type;
using DateTime = System.DateTime;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>
/// The day, month or year of a time, in a zone. No database is asked about zones. It groups by the day in UTC, and by the
/// part of that day between the times at which the zone's date can change, so all times of a group have one date there.
/// </summary>
internal static class Periods
{
    /// <summary>How much of a date's text names each period.</summary>
    public static readonly IReadOnlyDictionary<string, int> Lengths = new Dictionary<string, int>
    {
        ["day"] = "yyyy-MM-dd".Length,
        ["month"] = "yyyy-MM".Length,
        ["year"] = "yyyy".Length,
    };

    private static readonly ConcurrentDictionary<string, TimeSpan[]> s_dateChanges = [];

    public static bool AppliesTo(Operand operand) =>
        operand.ProtoType == typeof(Timestamp) || operand.ProtoType == typeof(Date);

    /// <summary>Has the query group by a period, and gives the way to its name in a result.</summary>
    public static Func<object?[], object?> GroupIn(
        GroupedQuery query,
        Operand operand,
        string period,
        TimeZoneInfo zone
    )
    {
        string NameOf(long ticks) =>
            Clamped(ticks + zone.GetUtcOffset(Clamped(ticks)).Ticks).ToString("O", CultureInfo.InvariantCulture)[
                ..Lengths[period]
            ];

        if (query.Dialect.DaysOf(operand.Column!) is not { } days)
        {
            var read = operand.GroupIn(query);
            return values =>
                read(values) switch
                {
                    Timestamp time => NameOf(time.ToDateTime().Ticks),
                    string date => date[..Lengths[period]],
                    _ => null,
                };
        }

        var starts = s_dateChanges.GetOrAdd(zone.Id, _ => DateChangesOf(zone));
        Expression PartOf(Expression time) =>
            starts
                .Index()
                .Skip(1)
                .Aggregate((Expression)Expression.Constant(0), (earlier, start) =>
                    Expression.Condition(days.IsFrom(time, start.Item), Expression.Constant(start.Index), earlier)
                );

        var (day, part) = (
            query.GroupBy(operand.Select(days.DayOf)),
            starts.Length > 1 ? query.GroupBy(operand.Select(PartOf)) : -1
        );
        return values =>
            values[day] is { } found
                ? NameOf(days.TicksOf(found) + starts[part < 0 ? 0 : (int)values[part]!].Ticks)
                : null;
    }

    private static DateTime Clamped(long ticks) => new(Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc);

    /// <summary>Midnight in UTC, each midnight that the zone has had, and each change of its clocks to another date.</summary>
    private static TimeSpan[] DateChangesOf(TimeZoneInfo zone)
    {
        TimeSpan OffsetAt(long ticks) => zone.GetUtcOffset(Clamped(ticks));
        long DateAt(long ticks) => (ticks + OffsetAt(ticks).Ticks) / TimeSpan.TicksPerDay;

        var changes = new SortedSet<long> { 0 };
        var offset = default(TimeSpan?);
        for (
            var day = new DateTime(1800, 1, 1).Ticks;
            day < new DateTime(2100, 1, 1).Ticks;
            day += TimeSpan.TicksPerDay
        )
        {
            var (before, after, last) = (day - TimeSpan.TicksPerDay, day, offset);
            offset = OffsetAt(day);
            changes.Add((day - offset.Value.Ticks) % TimeSpan.TicksPerDay);
            while (last is not null && last != offset && after - before > TimeSpan.TicksPerSecond)
            {
                var middle = before + ((after - before) / TimeSpan.TicksPerSecond / 2 * TimeSpan.TicksPerSecond);
                (before, after) = OffsetAt(middle) == last ? (middle, after) : (before, middle);
            }

            if (after - before == TimeSpan.TicksPerSecond && DateAt(before) != DateAt(after))
            {
                changes.Add(after % TimeSpan.TicksPerDay);
            }
        }

        return [.. changes.Select(TimeSpan.FromTicks)];
    }
}
