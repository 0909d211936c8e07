using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A new or changed entity that a shortcut writes, whether or not EF tracks it.</summary>
internal abstract class PlainRow(IEntityType type, object entity)
{
    public IEntityType Type => type;

    public object Entity => entity;

    public IProperty Key => type.FindPrimaryKey()!.Properties[0];

    public abstract bool IsNew { get; }

    /// <summary>Whether the database is to give it one.</summary>
    public abstract bool LacksKey { get; }

    /// <summary>What is to be stored.</summary>
    public object? ValueOf(IProperty property) => AsStored(property, CurrentOf(property));

    /// <summary>What was stored.</summary>
    public object? OldValueOf(IProperty property) => AsStored(property, OriginalOf(property));

    public abstract object? OriginalOf(IProperty property);

    public abstract bool IsModified(IProperty property);

    public abstract void SetKey(object key);

    protected abstract object? CurrentOf(IProperty property);

    private static object? AsStored(IProperty property, object? value) =>
        property.GetTypeMapping().Converter is { } converter ? converter.ConvertToProvider(value) : value;
}
