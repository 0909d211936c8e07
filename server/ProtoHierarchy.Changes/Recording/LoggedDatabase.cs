using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>The last step of SaveChanges. It follows every hook of the application's, so it sees what is really written.</summary>
internal sealed class LoggedDatabase(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    SaveLog log
) : RelationalDatabase(dependencies, relational)
{
    public override int SaveChanges(IList<IUpdateEntry> entries) =>
        log.SaveAsync(entries, () => Task.FromResult(base.SaveChanges(entries)), isAsync: false, CancellationToken.None)
            .GetAwaiter()
            .GetResult();

    public override Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    ) => log.SaveAsync(entries, () => base.SaveChangesAsync(entries, cancellationToken), cancellationToken);
}
