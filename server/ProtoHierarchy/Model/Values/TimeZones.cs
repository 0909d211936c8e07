using Google.Protobuf.WellKnownTypes;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ModelUtils;
using Type = System.Type;

namespace ProtoHierarchy.Model.Values;

/// <summary>Times that are stored with no zone.</summary>
internal static class TimeZones
{
    /// <summary>A zone's distant past does not count.</summary>
    public static bool IsUtc(TimeZoneInfo zone) =>
        Enumerable.Range(0, 12).All(month => zone.GetUtcOffset(DateTime.UtcNow.AddMonths(month)) == TimeSpan.Zero);

    /// <summary>Whether nothing in the model says which zone a time is in: not its column, its converter or ModelUtils.</summary>
    public static bool IsOpenIn(Type type, IProperty? column)
    {
        if (type.WithoutNull() != typeof(DateTime) || column is null)
        {
            return type.WithoutNull() == typeof(DateTime);
        }

        var mapping = column.GetElementType()?.GetTypeMapping() ?? column.GetTypeMapping();
        var stored = (mapping as RelationalTypeMapping)?.StoreType.ToLowerInvariant() ?? "";
        var isSaid =
            stored is "date" or "datetimeoffset"
            || stored.Contains("with time zone")
            || stored.StartsWith("timestamptz", StringComparison.Ordinal)
            || column
                .GetAnnotations()
                .Any(role => role.Name is Roles.Created or Roles.Modified or Roles.Deleted or Roles.Monitors)
            || (
                mapping.Converter?.ModelClrType.WithoutNull() == typeof(DateTime)
                && mapping.AsStored(new DateTime(2001, 2, 3)).Value is DateTime { Kind: not DateTimeKind.Unspecified }
            );
        return !isSaid;
    }

    /// <summary>The same codec for a member whose times are those of the clocks in <paramref name="zone"/>.</summary>
    public static ValueCodec In(this ValueCodec codec, TimeZoneInfo? zone, IProperty? column)
    {
        if (zone is null || zone.Equals(TimeZoneInfo.Utc) || !IsOpenIn(codec.EntityType, column))
        {
            return codec;
        }

        Timestamp ToProto(DateTime time) =>
            time.Kind != DateTimeKind.Unspecified ? (Timestamp)codec.ToProto(time)
            : zone.IsInvalidTime(time) ? throw UnknownValue.In(column?.Name ?? "value", $"a time that {zone.Id} skips")
            : TimeCodecs.ToTimestamp(Shift(time, -zone.GetUtcOffset(time)).Ticks);

        Parsed ToEntity(Timestamp sent)
        {
            if (TimeCodecs.ToTime(sent, time => time).Value is not DateTime instant)
            {
                return codec.ToEntity(sent);
            }

            var local = Shift(instant, zone.GetUtcOffset(instant));
            return !zone.IsInvalidTime(local) && Shift(local, -zone.GetUtcOffset(local)).Ticks == instant.Ticks
                ? new(local)
                : Parsed.Refused(
                    $"cannot be stored as a time of {zone.Id}, whose clocks show it for another instant too."
                );
        }

        return ValueCodec.Of<Timestamp, DateTime>(ToProto, ToEntity).StoredBy(column?.GetTypeMapping());
    }

    private static DateTime Shift(DateTime time, TimeSpan by) =>
        new(Math.Clamp(time.Ticks + by.Ticks, DateTime.MinValue.Ticks, DateTime.MaxValue.Ticks));
}
