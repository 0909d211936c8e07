using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Google.Type;

namespace ProtoHierarchy.FlatJson;

/// <summary>Times, durations and times of day. Times are in RFC 3339, and written in UTC with 0, 3 or 6 decimals, as protobuf's JSON does.</summary>
internal static partial class TimeText
{
    private const int Room = 32;

    public static Timestamp? Parse(string text)
    {
        var match = Pattern().Match(text);
        var wholeSeconds = $"{match.Groups["date"]}T{match.Groups["time"]}{match.Groups["zone"]}".ToUpperInvariant();
        if (!match.Success || !DateTimeOffset.TryParse(wholeSeconds, CultureInfo.InvariantCulture, out var time))
        {
            return null;
        }

        var nanos = int.Parse(match.Groups["fraction"].Value.PadRight(9, '0'), CultureInfo.InvariantCulture);
        return new Timestamp { Seconds = time.ToUnixTimeSeconds(), Nanos = nanos };
    }

    public static string Format(Timestamp time) => Encoding.UTF8.GetString(Quoted(time, stackalloc byte[Room])[1..^1]);

    public static Duration? ParseDuration(string text)
    {
        try
        {
            return Duration.Parser.ParseJson(JsonSerializer.Serialize(text));
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    public static TimeOfDay? ParseTimeOfDay(string text) =>
        TimeOnly.TryParseExact(
            text,
            ["HH:mm", "HH:mm:ss.FFFFFFF"],
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time
        )
            ? ToTimeOfDay(time)
            : null;

    public static TimeOfDay ToTimeOfDay(TimeOnly time) =>
        new()
        {
            Hours = time.Hour,
            Minutes = time.Minute,
            Seconds = time.Second,
            Nanos = (int)(time.Ticks % TimeSpan.TicksPerSecond) * 100,
        };

    public static string Format(TimeOfDay time) =>
        $"{time.Hours:D2}:{time.Minutes:D2}:{time.Seconds:D2}" + $".{time.Nanos:D9}".TrimEnd('0').TrimEnd('.');

    public static void Write(Utf8JsonWriter writer, Timestamp time) =>
        writer.WriteRawValue(Quoted(time, stackalloc byte[Room]), skipInputValidation: true);

    private static ReadOnlySpan<byte> Quoted(Timestamp time, Span<byte> text)
    {
        var ticks = System.DateTime.UnixEpoch.Ticks + (time.Seconds * TimeSpan.TicksPerSecond) + (time.Nanos / 100);
        text[0] = (byte)'"';
        Utf8Formatter.TryFormat(new System.DateTime(ticks), text[1..], out _, 'O');
        var end =
            time.Nanos == 0 ? 20
            : time.Nanos % 1_000_000 == 0 ? 24
            : 27;
        "Z\""u8.CopyTo(text[end..]);
        return text[..(end + 2)];
    }

    [GeneratedRegex(
        @"^(?<date>[0-9]{4}-[0-9]{2}-[0-9]{2})[Tt ](?<time>[0-9]{2}:[0-9]{2}:[0-9]{2})(\.(?<fraction>[0-9]{1,9}))?(?<zone>[Zz]|[+-][0-9]{2}:?[0-9]{2})\z"
    )]
    private static partial Regex Pattern();
}
