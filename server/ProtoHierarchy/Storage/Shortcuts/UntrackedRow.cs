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

    public bool HasChanges => Type.GetProperties().Any(IsModified);

    /// <summary>Like EF, it throws if a property has changed that may not.</summary>
    public void CheckChanges()
    {
        if (
            Type.GetProperties()
                .FirstOrDefault(own => own.GetAfterSaveBehavior() == PropertySaveBehavior.Throw && IsModified(own)) is
            { } changed
        )
        {
            throw new InvalidOperationException(
                CoreStrings.PropertyReadOnlyAfterSave(changed.Name, Type.DisplayName())
            );
        }
    }

    public override object? OriginalOf(IProperty property) => _original![property.GetIndex()];

    public override bool IsModified(IProperty property) =>
        !property.GetValueComparer().Equals(CurrentOf(property), OriginalOf(property));

    public void Set(IProperty property, object? value) => property.SetAsEfWould(Entity, value);

    public override void SetKey(object key) => Set(Key, key);

    protected override object? CurrentOf(IProperty property) =>
        property.IsShadowProperty() ? Type.GetDiscriminatorValue() : property.GetGetter().GetClrValue(Entity);
}
