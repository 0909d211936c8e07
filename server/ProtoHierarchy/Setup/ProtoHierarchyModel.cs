using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy;

/// <summary>What the library can add to an EF model and a context's options. A guest needs none of it.</summary>
public static class ProtoHierarchyModel
{
    /// <summary>
    /// Adds the table <c>RecordedRequests</c>, which makes creates with a request id safe to retry, and changes nothing
    /// else. Call it last in <c>OnModelCreating</c>, and add a migration.
    /// </summary>
    public static ModelBuilder UseRequestIds(this ModelBuilder modelBuilder)
    {
        if (modelBuilder.Model.FindEntityType(typeof(RecordedRequest)) is null)
        {
            AddRequestTable(modelBuilder).Property(row => row.Id).HasMaxLength(RecordedRequest.HashLength);
        }

        return modelBuilder;
    }

    /// <summary>
    /// For a new database: adds the table of request ids, and makes stores agree. Text sorts by code point, and times
    /// are kept to the microsecond (on SQLite, as a count since 1970). That changes the columns of every entity, so
    /// do not call it for a database that was there first. Call it last in <c>OnModelCreating</c>. A property with a
    /// collation, conversion, column type or SQL default of its own is left as it is.
    /// </summary>
    public static ModelBuilder UseProtoHierarchy(this ModelBuilder modelBuilder, DbContext context)
    {
        AddRequestTable(modelBuilder);
        var provider = Providers.Of(context);
        var properties = modelBuilder.Model.GetEntityTypes().SelectMany(type => type.GetDeclaredProperties());
        foreach (var property in properties.Where(property => !HasOwnFormat(property)))
        {
            var type = Nullable.GetUnderlyingType(property.ClrType) ?? property.ClrType;
            if (provider == Provider.Postgres && type == typeof(string))
            {
                property.SetCollation(property.GetCollation() ?? "C");
            }
            else if (
                provider is Provider.Sqlite or Provider.InMemory
                && MicrosecondTimes.ConverterOf(type) is { } converter
            )
            {
                property.SetValueConverter(converter);
                if (provider == Provider.Sqlite)
                {
                    property.SetTypeMapping(MicrosecondTimeMapping.Of(converter));
                }
            }
        }

        if (provider == Provider.Sqlite)
        {
            TimeQueryGuard.WatchIfNeeded(context);
        }

        return modelBuilder;
    }

    /// <summary>
    /// For options that the library had no hand in, after the call that chooses the provider. It lets queries
    /// calculate with the times of <see cref="UseProtoHierarchy(ModelBuilder, DbContext)"/> on SQLite, and lets rules
    /// learn when the application's own transactions commit; an error says when it is needed for either. It also makes
    /// a save number new rows in the order in which they were added, where EF goes class by class.
    /// </summary>
    public static DbContextOptionsBuilder UseProtoHierarchy(this DbContextOptionsBuilder options)
    {
        TimeQueries.AddTo(options);
        WatchedTransaction.AddTo(options);
        CommandOrder.AddTo(options);
        return options;
    }

    private static EntityTypeBuilder<RecordedRequest> AddRequestTable(ModelBuilder modelBuilder)
    {
        var requests = modelBuilder.Entity<RecordedRequest>().ToTable("RecordedRequests");
        requests.HasIndex(row => row.CreateTime);
        return requests;
    }

    private static bool HasOwnFormat(IMutableProperty property) =>
        property.GetValueConverter() is not null
        || property.GetProviderClrType() is not null
        || property.FindAnnotation(RelationalAnnotationNames.ColumnType) is not null
        || (
            property.ClrType != typeof(string)
            && (property.GetDefaultValueSql() ?? property.GetComputedColumnSql()) is not null
        );
}
