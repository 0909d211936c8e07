using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Model.Values;

/// <summary>What a column's type means for the times in it.</summary>
internal static class TimeColumns
{
    private const int Microseconds = 6;

    public static bool IsTime(this IProperty property) =>
        (Nullable.GetUnderlyingType(property.ClrType) ?? property.ClrType) is var type
        && (type == typeof(DateTime) || type == typeof(DateTimeOffset));

    /// <summary>PostgreSQL's driver refuses to put a time that is marked as UTC into such a column.</summary>
    public static bool HasNoZone(this IProperty property) =>
        StoreTypeOf(property) is { } type
        && type.StartsWith("timestamp", StringComparison.Ordinal)
        && !type.Contains("with time zone")
        && !type.Contains("tz");

    /// <summary>Whether the database may keep less than the microseconds that a caller can send.</summary>
    public static bool RoundsTimes(this IProperty property) =>
        property.IsTime()
        && (
            StoreTypeOf(property) is "date" or "datetime" or "smalldatetime" or "timestamp"
            || property.GetTypeMapping() is RelationalTypeMapping { Precision: < Microseconds }
            || property.GetTypeMapping().Converter is { } converter
                && !KeepsMicroseconds(
                    converter.ModelClrType,
                    converter.ConvertToProvider,
                    converter.ConvertFromProvider
                )
        );

    /// <summary>A column may keep a seventh decimal of a second, which only ids and page tokens show. It follows the time's Z.</summary>
    public static string WithTicks(string text, object value)
    {
        var ticks = (value as DateTime?)?.Ticks ?? (value as DateTimeOffset?)?.Ticks ?? 0;
        return ticks % 10 == 0 ? text : $"{text}{ticks % 10}";
    }

    public static Parsed ParseWithTicks(IProperty column, string text, Func<string, Parsed> parse)
    {
        if (text is not [.., 'Z', >= '1' and <= '9' and var digit] || !column.IsTime())
        {
            return parse(text);
        }

        var parsed = parse(text[..^1]);
        return parsed.Value switch
        {
            DateTime value => new(value.AddTicks(digit - '0')),
            DateTimeOffset value => new(value.AddTicks(digit - '0')),
            _ => parsed,
        };
    }

    private static string? StoreTypeOf(IProperty property) =>
        (property.GetTypeMapping() as RelationalTypeMapping)?.StoreType.ToLowerInvariant();

    private static bool KeepsMicroseconds(Type type, Func<object?, object?> store, Func<object?, object?> read)
    {
        var time = new DateTimeOffset(2001, 2, 3, 4, 5, 6, 7, 8, TimeSpan.Zero);
        var sample = (Nullable.GetUnderlyingType(type) ?? type) == typeof(DateTime) ? time.UtcDateTime : (object)time;
        return sample.Equals(read(store(sample)));
    }
}
