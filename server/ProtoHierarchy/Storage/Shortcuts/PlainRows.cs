using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>What a shortcut must know to write rows without EF's commands.</summary>
internal static class PlainRows
{
    /// <summary>The table of a class whose rows are just its own properties, each written as it is. Null for any other.</summary>
    public static ITableMapping? MappingOf(IEntityType type)
    {
        static bool IsWrittenAsItIs(IProperty property) =>
            property.IsPrimaryKey()
            || (
                property.ValueGenerated == ValueGenerated.Never
                && property.GetBeforeSaveBehavior() == PropertySaveBehavior.Save
                && property.GetAfterSaveBehavior() != PropertySaveBehavior.Ignore
            );

        return
            type.FindPrimaryKey()!.Properties is [var key]
            && key.GetTypeMapping().Converter is null
            && type.GetTableMappings().ToList() is [var mapping]
            && mapping.Table.EntityTypeMappings.All(other =>
                other.TypeBase is IEntityType sibling && sibling.GetRootType() == type.GetRootType()
            )
            && mapping is { InsertStoredProcedureMapping: null, UpdateStoredProcedureMapping: null }
            && !type.GetComplexProperties().Any()
            && !type.GetRootType().GetDerivedTypesInclusive().Any(other => other.GetDeclaredTriggers().Any())
            && mapping.ColumnMappings.Count() == type.GetProperties().Count()
            && mapping.ColumnMappings.DistinctBy(column => column.Column).Count() == type.GetProperties().Count()
            && type.GetProperties().All(IsWrittenAsItIs)
            ? mapping
            : null;
    }

    public static bool IsUnique(IColumn column) =>
        column.Table.Indexes.Any(index => index.IsUnique && index.Columns.Contains(column))
        || column.Table.UniqueConstraints.Any(unique => unique.Columns.Contains(column));

    public static bool RefersToItself(ITable table) =>
        table.ForeignKeyConstraints.Any(reference => reference.PrincipalTable == table);

    /// <summary>What is to be stored. The entity is quicker to ask than its entry, which alone knows of shadows and of keys that EF has set.</summary>
    public static object? ValueOf(IUpdateEntry entry, object entity, IProperty property)
    {
        var value =
            property.IsShadowProperty() || property.IsPrimaryKey()
                ? entry.GetCurrentValue(property)
                : property.GetGetter().GetClrValue(entity);
        return property.GetTypeMapping().Converter is { } converter ? converter.ConvertToProvider(value) : value;
    }

    /// <summary>The order in which EF would write rows of one table, which decides the ids of new ones.</summary>
    public static IEnumerable<IUpdateEntry> InOrder(
        IList<IUpdateEntry> entries,
        IComparer<IReadOnlyModificationCommand> order
    )
    {
        var byKey = entries[0].EntityType.FindPrimaryKey()!.Properties[0].GetCurrentValueComparer();
        return entries.Count == 1 ? entries
            : order is CommandOrder ? entries.Order(byKey)
            : entries.OrderBy(entry => entry.EntityType.Name, StringComparer.Ordinal).ThenBy(entry => entry, byKey);
    }
}
