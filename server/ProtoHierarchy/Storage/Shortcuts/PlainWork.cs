namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A write on a plain context. No hook can change an entity during its saves.</summary>
internal class PlainWork(DbContext context, CancellationToken cancellationToken)
    : UnitOfWork(context, cancellationToken)
{
    /// <summary>Saves what EF already knows has changed. It would look again twice, which takes a third of the time.</summary>
    public override async Task SaveAddedAsync()
    {
        Context.ChangeTracker.AutoDetectChangesEnabled = false;
        try
        {
            await base.SaveAddedAsync();
        }
        finally
        {
            Context.ChangeTracker.AutoDetectChangesEnabled = true;
        }
    }
}
