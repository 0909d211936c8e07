using System.Linq.Expressions;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>How a database tells the day and the time of day of an instant, both in UTC.</summary>
/// <param name="DayOf">Makes a value that is equal for the times of one day.</param>
/// <param name="IsFrom">Makes the test that a time is at or after a time of day.</param>
/// <param name="TicksOf">When the day of such a value starts.</param>
internal sealed record UtcDays(
    Func<Expression, Expression> DayOf,
    Func<Expression, TimeSpan, Expression> IsFrom,
    Func<object, long> TicksOf
)
{
    /// <summary>For a column of a type that the database knows as a time.</summary>
    public static UtcDays Native { get; } =
        new(
            time => Expression.Property(InUtc(time), nameof(DateTime.Date)),
            (time, start) =>
                Expression.GreaterThanOrEqual(
                    Expression.Property(InUtc(time), nameof(DateTime.TimeOfDay)),
                    Expression.Constant(start)
                ),
            day => (day as DateTimeOffset?)?.UtcTicks ?? ((DateTime)day).Ticks
        );

    /// <summary>For a count of microseconds since 1970.</summary>
    public static UtcDays OfMicroseconds { get; } =
        new(
            time => Expression.Divide(SinceYearOne(time), Expression.Constant(TimeSpan.MicrosecondsPerDay)),
            (time, start) =>
                Expression.GreaterThanOrEqual(
                    Expression.Modulo(SinceYearOne(time), Expression.Constant(TimeSpan.MicrosecondsPerDay)),
                    Expression.Constant(start.Ticks / TimeSpan.TicksPerMicrosecond)
                ),
            day => (long)day * TimeSpan.TicksPerDay
        );

    private static Expression InUtc(Expression time)
    {
        var set = time.CanBeNull() ? Expression.Property(time, "Value") : time;
        return set.Type == typeof(DateTime) ? set : Expression.Property(set, nameof(DateTimeOffset.UtcDateTime));
    }

    /// <summary>SQL's division rounds towards zero, so no count may be negative.</summary>
    private static BinaryExpression SinceYearOne(Expression time) =>
        Expression.Add(
            time.As(typeof(object)).As(typeof(long)),
            Expression.Constant(DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond)
        );
}
