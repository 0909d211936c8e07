using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// The entities that the application tracked before a write began. What it has not saved yet is set aside, so that the
/// write neither saves it nor loses it, and a failed write leaves no trace in the change tracker.
/// </summary>
internal sealed class HeldEntities
{
    private readonly ChangeTracker _tracker;
    private readonly Dictionary<object, HeldEntity> _held;
    private readonly HashSet<object> _reloaded = new(ReferenceEqualityComparer.Instance);

    private HeldEntities(ChangeTracker tracker, List<EntityEntry> entries)
    {
        _tracker = tracker;
        _held = entries.ToDictionary(
            entry => entry.Entity,
            entry => new HeldEntity(entry),
            ReferenceEqualityComparer.Instance
        );
    }

    /// <summary>Null if the context tracks nothing.</summary>
    public static HeldEntities? SetAside(ChangeTracker tracker)
    {
        tracker.DetectChanges();
        if (tracker.Entries().ToList() is not [_, ..] entries)
        {
            return null;
        }

        var all = new HeldEntities(tracker, entries);
        all.WithoutCascades(() => all._held.Values.ToList().ForEach(held => held.SetAside()));
        return all;
    }

    /// <summary>For a row that it already tracks, EF gives the application's entity, with the values that it had then.</summary>
    public async Task ReloadAsync(object entity, CancellationToken cancellationToken)
    {
        if (!_held.TryGetValue(entity, out var held) || !_reloaded.Add(entity))
        {
            return;
        }

        if (held.IsPending)
        {
            throw new InvalidOperationException(
                $"The context has unsaved changes to the {held.Entry.Metadata.ShortName()} that this call writes, or that its rules read. Save them first, or make them in the rules' BeforeSaveAsync."
            );
        }

        await held.Entry.ReloadAsync(cancellationToken);
    }

    public void GiveBack(bool writeSucceeded) =>
        WithoutCascades(() =>
        {
            if (!writeSucceeded)
            {
                _tracker.Entries().Where(entry => !_held.ContainsKey(entry.Entity)).ToList().ForEach(Drop);
            }

            // EF makes up a join row for a many-to-many link that comes back before its own has.
            foreach (var held in _held.Values.OrderByDescending(held => held.IsJoinRow))
            {
                held.GiveBack(writeSucceeded);
            }
        });

    /// <summary>On the way from Added or Deleted to Detached, EF takes an entity out of other entities' collections.</summary>
    private static void Drop(EntityEntry entry)
    {
        if (entry.State != EntityState.Added)
        {
            entry.State = EntityState.Deleted;
        }

        entry.State = EntityState.Detached;
    }

    private void WithoutCascades(Action change)
    {
        var before = (_tracker.AutoDetectChangesEnabled, _tracker.CascadeDeleteTiming, _tracker.DeleteOrphansTiming);
        _tracker.AutoDetectChangesEnabled = false;
        _tracker.CascadeDeleteTiming = _tracker.DeleteOrphansTiming = CascadeTiming.Never;
        try
        {
            change();
        }
        finally
        {
            (_tracker.AutoDetectChangesEnabled, _tracker.CascadeDeleteTiming, _tracker.DeleteOrphansTiming) = before;
        }
    }
}
