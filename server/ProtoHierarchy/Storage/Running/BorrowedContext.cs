using Microsoft.EntityFrameworkCore.ChangeTracking;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// A write on a context that the application may be using too. What the application has not saved yet is set aside,
/// so that the write neither saves it nor loses it, and a failed write leaves no trace in the change tracker.
/// </summary>
internal sealed class BorrowedContext : UnitOfWork, IDisposable
{
    private readonly Dictionary<object, HeldEntity> _held;

    private readonly HashSet<object> _refreshed = new(ReferenceEqualityComparer.Instance);

    /// <summary>Whether only EF has had the new rows since they were added, so that it could find no change in them.</summary>
    private bool _areUntouched;

    public BorrowedContext(DbContext context, CancellationToken cancellationToken)
        : base(context, cancellationToken)
    {
        context.ChangeTracker.DetectChanges();
        _held = context
            .ChangeTracker.Entries()
            .ToDictionary(entry => entry.Entity, entry => new HeldEntity(entry), ReferenceEqualityComparer.Instance);
        WithoutCascades(() =>
        {
            foreach (var held in _held.Values)
            {
                held.SetAside();
            }
        });
    }

    public bool Succeeded { get; set; }

    public bool HasNoHooks { get; init; }

    public override void Add(List<Row> all, List<Row> outermost)
    {
        var isUnwatched = HasNoHooks && _held.Count == 0 && TrackerHooks.HasNoListeners(Context);
        base.Add(all, outermost);
        _areUntouched = isUnwatched && TrackerHooks.HasOnlyInertEntities(Context);
    }

    /// <summary>EF looks for changes by itself, unless the application has told it not to.</summary>
    public override Task SaveAsync() =>
        Context.ChangeTracker.AutoDetectChangesEnabled ? SaveAsEfWouldAsync() : base.SaveAsync();

    /// <summary>For ModelUtils' stamps EF would look for changes twice, but a new row is read only as it is written.</summary>
    public override Task SaveAddedAsync()
    {
        if (!HasNoHooks || !Context.ChangeTracker.AutoDetectChangesEnabled)
        {
            return SaveAsEfWouldAsync();
        }

        if (!_areUntouched)
        {
            Context.ChangeTracker.DetectChanges();
        }

        return SaveKnownAsync();
    }

    /// <summary>For a row that it already tracks, EF gives the application's entity, with the values that it had then.</summary>
    public override async Task AdoptAsync(object entity)
    {
        if (!_held.TryGetValue(entity, out var held))
        {
            return;
        }

        if (held.IsPending)
        {
            throw new InvalidOperationException(
                $"The context has unsaved changes to the {held.Entry.Metadata.ShortName()} that this call writes, or that its rules read. Save them first, or make them in the rules' BeforeSaveAsync."
            );
        }

        _refreshed.Add(entity);
        await held.Entry.ReloadAsync(CancellationToken);
    }

    public override Task RefreshAsync(object entity) =>
        _held.ContainsKey(entity) && _refreshed.Add(entity) ? AdoptAsync(entity) : Task.CompletedTask;

    public override void Forget(object entity)
    {
        if (_held.Count == 0)
        {
            base.Forget(entity);
        }
    }

    public override void ForgetSaved()
    {
        if (_held.Count == 0)
        {
            base.ForgetSaved();
        }
    }

    public void Dispose()
    {
        ForgetSaved();

        // After a success the rows stay tracked, since the application's entities may have come to refer to them.
        WithoutCascades(() =>
        {
            if (!Succeeded)
            {
                Context.ChangeTracker.Entries().Where(entry => !_held.ContainsKey(entry.Entity)).ToList().ForEach(Drop);
            }

            // EF makes up a join row for a many-to-many link that comes back before its own has.
            foreach (var held in _held.Values.OrderByDescending(held => held.IsJoinRow))
            {
                held.GiveBack(Succeeded);
            }
        });
    }

    /// <summary>On the way from Added or Deleted to Detached, EF takes an entity out of other entities' collections.</summary>
    private static void Drop(EntityEntry entry)
    {
        if (entry.State != EntityState.Added)
        {
            entry.State = EntityState.Deleted;
        }

        entry.State = EntityState.Detached;
    }

    private Task SaveAsEfWouldAsync() =>
        SaveHooks.AreOnlySync(Context) ? Task.FromResult(Context.SaveChanges()) : base.SaveAddedAsync();

    private void WithoutCascades(Action change)
    {
        if (_held.Count == 0)
        {
            return;
        }

        var tracker = Context.ChangeTracker;
        var before = (tracker.AutoDetectChangesEnabled, tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming);
        tracker.AutoDetectChangesEnabled = false;
        tracker.CascadeDeleteTiming = tracker.DeleteOrphansTiming = CascadeTiming.Never;
        try
        {
            change();
        }
        finally
        {
            (tracker.AutoDetectChangesEnabled, tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming) = before;
        }
    }
}
