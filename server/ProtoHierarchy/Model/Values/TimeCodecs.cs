using Google.Protobuf.WellKnownTypes;
using Date = Google.Type.Date;
using TimeOfDay = Google.Type.TimeOfDay;

namespace ProtoHierarchy.Model.Values;

/// <summary>Converts times, dates and durations.</summary>
internal static class TimeCodecs
{
    /// <summary>A stored time is taken for UTC, unless it says that it is local.</summary>
    public static ValueCodec Time(DateTimeKind kind) =>
        ValueCodec.Of<Timestamp, DateTime>(
            time => ToTimestamp((time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time).Ticks),
            time => ToTime(time, value => DateTime.SpecifyKind(value, kind))
        );

    public static Timestamp ToTimestamp(long ticks)
    {
        var (seconds, rest) = Math.DivRem(ticks, TimeSpan.TicksPerSecond);
        return new Timestamp
        {
            Seconds = seconds - (DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerSecond),
            Nanos = (int)(rest / TimeSpan.TicksPerMicrosecond) * 1000,
        };
    }

    public static Parsed ToTime(Timestamp time, Func<DateTime, object> convert) =>
        time is { Seconds: >= -62_135_596_800 and <= 253_402_300_799, Nanos: >= 0 and <= 999_999_999 }
            ? new(convert(new Timestamp { Seconds = time.Seconds, Nanos = time.Nanos / 1000 * 1000 }.ToDateTime()))
            : Parsed.Refused("must be a time in the years 1 to 9999.");

    public static Parsed ToDate(Date date) =>
        date is { Year: >= 1 and <= 9999, Month: >= 1 and <= 12, Day: >= 1 }
        && date.Day <= DateTime.DaysInMonth(date.Year, date.Month)
            ? new(new DateOnly(date.Year, date.Month, date.Day))
            : Parsed.Refused("must be a real date with a year, a month and a day.");

    public static Parsed ToTimeSpan(Duration duration) =>
        duration is { Seconds: >= -315_576_000_000 and <= 315_576_000_000, Nanos: > -1_000_000_000 and < 1_000_000_000 }
        && Math.Sign(duration.Seconds) * Math.Sign(duration.Nanos) >= 0
            ? new(duration.ToTimeSpan())
            : Parsed.Refused("must be a duration of up to 10,000 years.");

    public static Parsed ToTimeOnly(TimeOfDay time) =>
        time
            is { Hours: >= 0 and < 24, Minutes: >= 0 and < 60, Seconds: >= 0 and < 60, Nanos: >= 0 and < 1_000_000_000 }
            ? new(new TimeOnly(time.Hours, time.Minutes, time.Seconds).Add(TimeSpan.FromTicks(time.Nanos / 100)))
            : Parsed.Refused("must be a time of day from 00:00:00 to 23:59:59.");
}
