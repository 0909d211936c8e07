using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Shortcuts;

/// <summary>The values of the new or changed rows that a <see cref="PlainSaver"/> writes.</summary>
internal static class PlainRows
{
    public static bool IsNew(this IUpdateEntry row) => row.EntityState == EntityState.Added;

    public static IProperty KeyOf(this IUpdateEntry row) => row.EntityType.FindPrimaryKey()!.Properties[0];

    /// <summary>Whether the database is to give it one.</summary>
    public static bool LacksKey(this IUpdateEntry row) => row.HasTemporaryValue(row.KeyOf());

    /// <summary>What is to be stored.</summary>
    public static object? ValueOf(this IUpdateEntry row, IProperty property) =>
        AsStored(property, row.GetCurrentValue(property));

    /// <summary>What was stored.</summary>
    public static object? OldValueOf(this IUpdateEntry row, IProperty property) =>
        AsStored(property, row.GetOriginalValue(property));

    public static void SetKey(this IUpdateEntry row, object key) => row.SetStoreGeneratedValue(row.KeyOf(), key);

    private static object? AsStored(IProperty property, object? value) =>
        property.GetTypeMapping().Converter is { } converter ? converter.ConvertToProvider(value) : value;
}
