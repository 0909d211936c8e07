using Microsoft.EntityFrameworkCore.ChangeTracking;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.Running;

/// <summary>An entity that the application tracked before a write began, as it was then.</summary>
internal sealed class HeldEntity(EntityEntry entry)
{
    private readonly EntityState _state = entry.State;
    private readonly PropertyValues _current = entry.CurrentValues.Clone();
    private readonly PropertyValues _original = entry.OriginalValues.Clone();
    private readonly PropertyEntry[] _modified = [.. entry.Properties.Where(property => property.IsModified)];
    private readonly PropertyEntry[] _temporaryKeys =
    [
        .. entry.Properties.Where(property => property.IsTemporary && property.Metadata.IsKey()),
    ];

    public EntityEntry Entry => entry;

    public bool IsPending => _state != EntityState.Unchanged;

    public bool IsJoinRow => entry.Metadata.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any());

    /// <summary>Makes EF take it for stored as it now is.</summary>
    public void SetAside()
    {
        if (IsPending)
        {
            Array.ForEach(_temporaryKeys, key => key.IsTemporary = false);
            Settle();
        }
    }

    public void GiveBack(bool writeSucceeded)
    {
        if (!writeSucceeded)
        {
            if (entry.State == EntityState.Detached)
            {
                entry.State = EntityState.Unchanged;
            }

            entry.CurrentValues.SetValues(_current);
            Settle();
        }

        if (!IsPending)
        {
            return;
        }

        entry.OriginalValues.SetValues(_original);
        if (_state == EntityState.Modified)
        {
            Array.ForEach(_modified, property => property.IsModified = true);
            entry.DetectChanges();
            return;
        }

        entry.State = _state;
        Array.ForEach(_temporaryKeys, MakeTemporary);
    }

    private void Settle()
    {
        entry.OriginalValues.SetValues(entry.CurrentValues);
        entry.State = EntityState.Unchanged;
    }

    /// <summary>EF keeps a temporary key to itself, but wrote it into the entity when it was set aside.</summary>
    private void MakeTemporary(PropertyEntry key)
    {
        var value = key.CurrentValue;
        key.IsTemporary = true;
        key.Metadata.FieldInfo?.SetValue(entry.Entity, key.Metadata.Sentinel);
        if (!Equals(key.CurrentValue, value))
        {
            key.Metadata.FieldInfo?.SetValue(entry.Entity, value);
        }
    }
}
