using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Which tables of one database the shortcut writes itself. The log says why it leaves any other to EF.</summary>
internal sealed partial class PlainTables(ILogger logger)
{
    private readonly ConcurrentDictionary<IEntityType, PlainTable?> _byRoot = [];

    public static bool IsPlainKey(IProperty key) =>
        key.GetTypeMapping().Converter is null
        && (key.ClrType == typeof(long) || key.ClrType == typeof(int) || key.ClrType == typeof(Guid));

    /// <summary>Null unless every class of the hierarchy is plain, and all are in one table.</summary>
    public PlainTable? Of(IEntityType type) =>
        _byRoot.GetOrAdd(type.GetRootType(), static (root, own) => own.Make(root), this);

    private static string? FindObstacle(IEntityType root)
    {
        var types = root.GetDerivedTypesInclusive().ToList();
        if (types.Select(PlainMappings.FindObstacle).FirstOrDefault(found => found is not null) is { } obstacle)
        {
            return obstacle;
        }

        if (types.Select(type => type.GetTableMappings().Single().Table).Distinct().ToList() is not [var table])
        {
            return "its classes are in several tables";
        }

        if (table.Columns.FirstOrDefault(column => PlainColumn.Of(column) is null) is { } odd)
        {
            var kept = odd.PropertyMappings.Select(own => own.TypeMapping.StoredType().Name).Distinct();
            return $"the column {odd.Name} keeps {string.Join(" and ", kept)} as {odd.StoreType}";
        }

        return PlainMappings.RefersToItself(table) ? "its table refers to itself"
            : !IsPlainKey(root.FindPrimaryKey()!.Properties[0]) ? "its key is not an int, a long or a Guid"
            : table.Columns.Count() < 2 ? "it has only a key"
            : null;
    }

    [LoggerMessage(LogLevel.Debug, "The shortcuts leave writes of {Entity} to EF, because {Obstacle}.")]
    private static partial void LogLeftToEf(ILogger logger, string entity, string obstacle);

    private PlainTable? Make(IEntityType root)
    {
        void Tell(string obstacle) => LogLeftToEf(logger, root.ClrType.Name, obstacle);

        if (FindObstacle(root) is not { } obstacle)
        {
            return new(root, Tell);
        }

        Tell(obstacle);
        return null;
    }
}
