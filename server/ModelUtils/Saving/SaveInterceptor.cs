using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace ModelUtils;

/// <summary>Applies the behaviours to what a save is about to write.</summary>
internal sealed class SaveInterceptor : SaveChangesInterceptor
{
    public override InterceptionResult<int> SavingChanges(DbContextEventData eventData, InterceptionResult<int> result)
    {
        Apply(eventData.Context!);
        return result;
    }

    public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
        DbContextEventData eventData,
        InterceptionResult<int> result,
        CancellationToken cancellationToken = default
    ) => new(SavingChanges(eventData, result));

    private static void Apply(DbContext context)
    {
        var (now, tracker) = (ModelUtilsExtension.Now(context), context.ChangeTracker);
        var (entries, detects) = (tracker.Entries().ToList(), tracker.AutoDetectChangesEnabled);

        // That has found all changes. To look again for each row, and so at all its siblings, would take quadratic time.
        tracker.AutoDetectChangesEnabled = false;
        try
        {
            entries.ForEach(entry => Apply(entry, now));
        }
        finally
        {
            tracker.AutoDetectChangesEnabled = detects;
        }
    }

    private static void Apply(EntityEntry entry, DateTime now)
    {
        var stamps = RowStamps.Of(entry.Metadata);
        if (entry.State == EntityState.Deleted && stamps.Deleted is { } deleted && !SoftDelete.IsPurged(entry))
        {
            Keep(entry);
            entry.Property(deleted).CurrentValue ??= now;
        }

        if (entry.State is EntityState.Added or EntityState.Modified)
        {
            stamps.Apply(entry.Entity, entry.State == EntityState.Added ? null : entry, now);
        }
    }

    /// <summary>Takes back a removal, with the owned parts that it took along and any changes made before it.</summary>
    private static void Keep(EntityEntry entry)
    {
        var changes = entry
            .Properties.Where(property =>
                !property.Metadata.GetValueComparer().Equals(property.OriginalValue, property.CurrentValue)
            )
            .Select(property => (property, property.CurrentValue))
            .ToList();
        changes.ForEach(change => change.property.CurrentValue = change.property.OriginalValue);
        entry.State = EntityState.Unchanged;
        changes.ForEach(change => change.property.CurrentValue = change.CurrentValue);

        foreach (var part in entry.Navigations.Where(navigation => navigation.Metadata.TargetEntityType.IsOwned()))
        {
            var owned = part.Metadata.IsCollection ? part.CurrentValue as IEnumerable<object> : [part.CurrentValue!];
            foreach (var item in (owned ?? []).Where(item => item is not null).Select(entry.Context.Entry))
            {
                if (item.State == EntityState.Deleted)
                {
                    Keep(item);
                }
            }
        }
    }
}
