using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Storage.Shortcuts;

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
        if (
            state is EntityState.Added or EntityState.Modified
            && entries.All(entry =>
                entry.EntityState == state
                && entry.SharedIdentityEntry is null
                && entry.EntityType.GetRootType() == root
            )
            && entries.Select(PlainRow (entry) => new TrackedRow(entry)).ToList() is var rows
            && await CanSaveAsync(rows, cancellationToken)
        )
        {
            var byKey = rows[0].Key.GetCurrentValueComparer();
            await SaveAsync(
                [.. entries.Zip(rows).OrderBy(pair => pair.First, byKey).Select(pair => pair.Second)],
                cancellationToken
            );
            return entries.Count;
        }

        return await base.SaveChangesAsync(entries, cancellationToken);
    }

    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    public static DbUpdateConcurrencyException LostRace() => new("The row was changed or removed since it was read.");

    /// <summary>The rows are of one hierarchy, and all new or all changed.</summary>
    public abstract ValueTask<bool> CanSaveAsync(List<PlainRow> rows, CancellationToken cancellationToken);

    /// <summary>Writes rows that come by key, or as they were made, in the order that EF would. That decides the ids of new ones.</summary>
    public async Task SaveAsync(List<PlainRow> rows, CancellationToken cancellationToken)
    {
        try
        {
            await WriteAsync(
                rows.Count == 1 || order is CommandOrder
                    ? rows
                    : [.. rows.OrderBy(row => row.Type.Name, StringComparer.Ordinal)],
                cancellationToken
            );
        }
        catch (Exception error) when (error is not (DbUpdateException or OperationCanceledException))
        {
            throw Refused(error, rows);
        }
    }

    protected abstract Task WriteAsync(List<PlainRow> rows, CancellationToken cancellationToken);

    /// <summary>A fault as EF reports it, with the rows that may be its cause.</summary>
    protected DbUpdateException Refused(Exception error, List<PlainRow> suspects) =>
        new("The database refused a change.", error, suspects.ConvertAll(row => Connection.Context.Entry(row.Entity)));
}
