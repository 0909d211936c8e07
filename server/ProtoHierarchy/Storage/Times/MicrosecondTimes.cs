using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.Times;

/// <summary>The columns in which <c>UseProtoHierarchy</c> keeps times as microseconds since 1970.</summary>
internal static class MicrosecondTimes
{
    private static readonly ValueConverter<DateTime, long> s_time = new(
        time => (time.Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond,
        micros => DateTime.UnixEpoch.AddTicks(micros * TimeSpan.TicksPerMicrosecond)
    );

    private static readonly ValueConverter<DateTimeOffset, long> s_timeWithOffset = new(
        time => (time.UtcTicks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond,
        micros => DateTimeOffset.UnixEpoch.AddTicks(micros * TimeSpan.TicksPerMicrosecond)
    );

    /// <summary>The conversion for a type of time, or null for any other type.</summary>
    public static ValueConverter? ConverterOf(Type type) =>
        type == typeof(DateTime) ? s_time
        : type == typeof(DateTimeOffset) ? s_timeWithOffset
        : null;

    public static IEnumerable<IColumn> ColumnsOf(IModel model) =>
        model
            .GetEntityTypes()
            .SelectMany(type => type.GetDeclaredProperties())
            .Where(property => property.FindTypeMapping() is MicrosecondTimeMapping)
            .SelectMany(property => property.GetTableColumnMappings())
            .Select(mapping => mapping.Column)
            .Distinct();
}
