using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A row that SaveChanges has handed on.</summary>
internal sealed class TrackedRow(IUpdateEntry entry) : PlainRow(entry.EntityType, entry.ToEntityEntry().Entity)
{
    public override bool IsNew => entry.EntityState == EntityState.Added;

    public override bool LacksKey => entry.HasTemporaryValue(Key);

    public override object? OriginalOf(IProperty property) => entry.GetOriginalValue(property);

    public override bool IsModified(IProperty property) => entry.IsModified(property);

    public override void SetKey(object key) => entry.SetStoreGeneratedValue(Key, key);

    /// <summary>The entity is quicker to ask than its entry, which alone knows of shadows and of keys that EF has set.</summary>
    protected override object? CurrentOf(IProperty property) =>
        property.IsShadowProperty() || property.IsPrimaryKey()
            ? entry.GetCurrentValue(property)
            : property.GetGetter().GetClrValue(Entity);
}
