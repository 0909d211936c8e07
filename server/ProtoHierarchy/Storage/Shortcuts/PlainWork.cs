namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A write on a plain context. No hook can change an entity during its saves.</summary>
internal class PlainWork(DbContext context, CancellationToken cancellationToken)
    : UnitOfWork(context, cancellationToken)
{
    /// <summary>EF would look for changes again twice, which takes a third of the time.</summary>
    public override Task SaveAddedAsync() => SaveKnownAsync();
}
