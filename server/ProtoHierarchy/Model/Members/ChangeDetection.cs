using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace ProtoHierarchy.Model.Members;

/// <summary>
/// Asked for an entry, EF looks for changes in the entity's parents and so at all their children. For many rows of one
/// parent that takes quadratic time, so whatever is done for each row of a write goes through here.
/// </summary>
internal static class ChangeDetection
{
    public static PausedDetection WithoutDetection(this DbContext context)
    {
        var paused = new PausedDetection(context.ChangeTracker, context.ChangeTracker.AutoDetectChangesEnabled);
        context.ChangeTracker.AutoDetectChangesEnabled = false;
        return paused;
    }

    /// <summary>The entity's entry, as of the last time that changes were detected.</summary>
    public static EntityEntry EntryOf(this DbContext context, object entity)
    {
        using var paused = context.WithoutDetection();
        return context.Entry(entity);
    }

    public readonly struct PausedDetection(ChangeTracker tracker, bool wasOn) : IDisposable
    {
        public void Dispose() => tracker.AutoDetectChangesEnabled = wasOn;
    }
}
