using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Shortcuts;

/// <summary>
/// The last step of SaveChanges on a shortcut's contexts. EF builds a dependency graph and the SQL anew for every row,
/// which takes longer than to store it. Plain inserts or updates of one hierarchy need neither, and all else is left to EF.
/// </summary>
internal abstract class PlainSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : RelationalDatabase(dependencies, relational)
{
    protected IRelationalConnection Connection => RelationalDependencies.Connection;

    public override async Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    )
    {
        var (state, root) = (entries[0].EntityState, entries[0].EntityType.GetRootType());
        var areAlike =
            state is EntityState.Added or EntityState.Modified
            && entries.All(entry =>
                entry.EntityState == state
                && entry.SharedIdentityEntry is null
                && entry.EntityType.GetRootType() == root
            );
        var log = ISaveLog.Of(entries[0].Context);
        var isPlain =
            areAlike
            && (log is null || !entries.Any(log.LacksEarlierValues))
            && await CanSaveAsync([.. entries], cancellationToken);
        Task<int> SaveAsync() =>
            isPlain ? SavePlainAsync(entries, cancellationToken) : base.SaveChangesAsync(entries, cancellationToken);

        return await (
            log is not null && !(isPlain && Connection.CurrentTransaction is null)
                ? log.SaveAsync(entries, SaveAsync, cancellationToken)
                : SaveAsync()
        );
    }

    private async Task<int> SavePlainAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken)
    {
        // The order is EF's, which decides the ids of new rows.
        List<IUpdateEntry> rows =
        [
            .. entries
                .OrderBy(row => order is CommandOrder ? "" : row.EntityType.Name, StringComparer.Ordinal)
                .ThenBy(row => row, entries[0].KeyOf().GetCurrentValueComparer()),
        ];
        try
        {
            await WriteAsync(rows, cancellationToken);
            return rows.Count;
        }
        catch (Exception error) when (error is not (DbUpdateException or OperationCanceledException))
        {
            throw Refused(error, rows);
        }
    }

    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    /// <summary>The rows are of one hierarchy, and all new or all changed.</summary>
    protected abstract ValueTask<bool> CanSaveAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken);

    /// <summary>Outside a transaction, it must record its own save.</summary>
    protected abstract Task WriteAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken);

    /// <summary>A fault as EF reports it, with the rows that may be its cause.</summary>
    protected static DbUpdateException Refused(Exception error, List<IUpdateEntry> suspects) =>
        new("The database refused a change.", error, suspects);
}
