using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace ProtoHierarchy;

/// <summary>What the library needs in the EF model.</summary>
public static class ProtoHierarchyModel
{
    private static readonly ValueConverter<DateTime, long> s_time = new(
        time => (time.Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond,
        micros => DateTime.UnixEpoch.AddTicks(micros * TimeSpan.TicksPerMicrosecond)
    );

    private static readonly ValueConverter<DateTimeOffset, long> s_timeWithOffset = new(
        time => (time.UtcTicks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond,
        micros => DateTimeOffset.UnixEpoch.AddTicks(micros * TimeSpan.TicksPerMicrosecond)
    );

    /// <summary>
    /// Adds the table that makes creates idempotent, and makes stores agree: text sorts by code point, and times
    /// are kept to the microsecond (on SQLite, as a count since 1970). Call it last in <c>OnModelCreating</c>. A
    /// property with a collation, conversion, column type or SQL default of its own is left as it is.
    /// </summary>
    public static ModelBuilder UseProtoHierarchy(this ModelBuilder modelBuilder, DbContext context)
    {
        modelBuilder.Entity<RecordedRequest>(request =>
        {
            request.ToTable("RecordedRequests");
            request.HasIndex(row => row.CreateTime);
        });

        var kind = StoreKinds.Of(context);
        var properties = modelBuilder.Model.GetEntityTypes().SelectMany(type => type.GetDeclaredProperties());
        foreach (var property in properties)
        {
            var type = Nullable.GetUnderlyingType(property.ClrType) ?? property.ClrType;
            if (
                property.GetValueConverter() is not null
                || property.GetProviderClrType() is not null
                || property.FindAnnotation("Relational:ColumnType") is not null
                || (
                    type != typeof(string)
                    && (property.GetDefaultValueSql() ?? property.GetComputedColumnSql()) is not null
                )
            )
            {
                continue;
            }

            if (kind == StoreKind.Postgres && type == typeof(string))
            {
                property.SetCollation(property.GetCollation() ?? "C");
            }
            else if (kind is StoreKind.Sqlite or StoreKind.InMemory && type == typeof(DateTime))
            {
                property.SetValueConverter(s_time);
            }
            else if (kind is StoreKind.Sqlite or StoreKind.InMemory && type == typeof(DateTimeOffset))
            {
                property.SetValueConverter(s_timeWithOffset);
            }
        }

        return modelBuilder;
    }
}
