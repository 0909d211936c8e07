using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A row that is all in its entity. One that was read finds its changes as EF would, by each property's comparer.</summary>
internal sealed class UntrackedRow : PlainRow, IStoredRow
{
    private readonly object?[]? _original;

    /// <param name="type">Its class, which <see cref="Untracked"/> has accepted.</param>
    /// <param name="entity">The entity.</param>
    /// <param name="isNew">If not, it is as it was read.</param>
    public UntrackedRow(IEntityType type, object entity, bool isNew)
        : base(type, entity) =>
        _original = isNew
            ? null
            : [.. type.GetProperties().Select(own => own.GetValueComparer().Snapshot(CurrentOf(own)))];

    public override bool IsNew => _original is null;

    public override bool LacksKey => IsNew;

    /// <summary>Whether there is anything to write. Like EF, it throws if that is something that may not change.</summary>
    public bool HasChanges()
    {
        var changed = Type.GetProperties().Where(IsModified).ToList();
        return changed.Find(own => own.GetAfterSaveBehavior() == PropertySaveBehavior.Throw) is { } fixedOne
            ? throw new InvalidOperationException(
                CoreStrings.PropertyReadOnlyAfterSave(fixedOne.Name, Type.DisplayName())
            )
            : changed.Count > 0;
    }

    public override object? OriginalOf(IProperty property) => _original![property.GetIndex()];

    public override bool IsModified(IProperty property) =>
        !property.GetValueComparer().Equals(CurrentOf(property), OriginalOf(property));

    public void Set(IProperty property, object? value) => property.SetAsEfWould(Entity, value);

    public override void SetKey(object key) => Set(Key, key);

    protected override object? CurrentOf(IProperty property) =>
        property.IsShadowProperty() ? Type.GetDiscriminatorValue() : property.GetGetter().GetClrValue(Entity);
}
