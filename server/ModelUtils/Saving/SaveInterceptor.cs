using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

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

    /// <summary>The same for entities that are written without a save.</summary>
    public static void Apply(DbContext context, IEnumerable<(IEntityType Type, object Entity, IStoredRow? Stored)> rows)
    {
        if (context.GetService<IDbContextOptions>().FindExtension<ModelUtilsExtension>() is null)
        {
            return;
        }

        var now = ModelUtilsExtension.Now(context);
        foreach (var (type, entity, stored) in rows)
        {
            RowStamps.Of(type).Apply(entity, stored, now);
        }
    }

    private static void Apply(DbContext context)
    {
        var now = ModelUtilsExtension.Now(context);
        foreach (var entry in context.ChangeTracker.Entries().ToList())
        {
            var stamps = RowStamps.Of(entry.Metadata);
            if (entry.State == EntityState.Deleted && stamps.Deleted is { } deleted && !SoftDelete.IsPurged(entry))
            {
                Keep(entry);
                entry.Property(deleted).CurrentValue ??= now;
            }

            if (entry.State is EntityState.Added or EntityState.Modified)
            {
                stamps.Apply(entry.Entity, entry.State == EntityState.Added ? null : new Tracked(entry), now);
            }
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

    private sealed class Tracked(EntityEntry entry) : IStoredRow
    {
        public object? OriginalOf(IProperty property) => entry.Property(property).OriginalValue;

        public bool IsModified(IProperty property) => entry.Property(property).IsModified;

        public void Set(IProperty property, object? value) => entry.Property(property).CurrentValue = value;
    }
}
