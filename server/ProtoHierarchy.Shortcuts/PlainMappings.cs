using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Shortcuts;

/// <summary>Recognises the classes whose rows a shortcut can write without EF's commands.</summary>
internal static class PlainMappings
{
    /// <summary>The table of a class whose rows are just its own properties, each written as it is. Null for any other.</summary>
    public static ITableMapping? Of(IEntityType type) =>
        FindObstacle(type) is null ? type.GetTableMappings().Single() : null;

    /// <summary>What makes it another, or null.</summary>
    public static string? FindObstacle(IEntityType type)
    {
        if (type.GetProperties().FirstOrDefault(property => !IsWrittenAsItIs(property)) is { } made)
        {
            return $"{made.Name} has a default, is computed, or shares its column";
        }

        return
            type.FindPrimaryKey()!.Properties is [var key]
            && key.GetTypeMapping().Converter is null
            && type.GetTableMappings().ToList() is [var mapping]
            && mapping.Table.EntityTypeMappings.All(other =>
                other.TypeBase is IEntityType sibling && sibling.GetRootType() == type.GetRootType()
            )
            && mapping is { InsertStoredProcedureMapping: null, UpdateStoredProcedureMapping: null }
            && !type.GetComplexProperties().Any()
            && !type.HasTriggers()
            && mapping.ColumnMappings.Count() == type.GetProperties().Count()
            && mapping.ColumnMappings.DistinctBy(column => column.Column).Count() == type.GetProperties().Count()
            ? null
            : $"{type.ShortName()} has a value object, a converted or composite key, a trigger or a procedure, or is not in one table of its own";
    }

    public static bool IsUnique(IColumn column) =>
        column.Table.Indexes.Any(index => index.IsUnique && index.Columns.Contains(column))
        || column.Table.UniqueConstraints.Any(unique => unique.Columns.Contains(column));

    public static bool RefersToItself(ITable table) =>
        table.ForeignKeyConstraints.Any(reference => reference.PrincipalTable == table);

    private static bool IsWrittenAsItIs(IProperty property) =>
        property.IsPrimaryKey()
        || (
            property.ValueGenerated == ValueGenerated.Never
            && property.GetBeforeSaveBehavior() == PropertySaveBehavior.Save
            && property.GetAfterSaveBehavior() != PropertySaveBehavior.Ignore
        );
}
