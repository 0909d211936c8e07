using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// The last step of SaveChanges on the shortcut's contexts. EF makes a statement for each new row, and a graph of them
/// all. New rows of one plain table need one statement, a small write to it can share a commit, and all else is left to EF.
/// </summary>
internal sealed class RowSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : RelationalDatabase(dependencies, relational)
{
    /// <summary>The tables of this context's database, by their base classes. Null for one that is not plain.</summary>
    public ConcurrentDictionary<IEntityType, PlainTable?> Tables { get; set; } = [];

    private IRelationalConnection Connection => RelationalDependencies.Connection;

    public override async Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            if (await TrySaveAsync(entries, cancellationToken))
            {
                return entries.Count;
            }
        }
        catch (Exception error) when (error is not (DbUpdateException or OperationCanceledException))
        {
            throw new DbUpdateException("The database refused a change.", error, [.. entries]);
        }

        return await base.SaveChangesAsync(entries, cancellationToken);
    }

    private async Task<bool> TrySaveAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken)
    {
        var root = entries[0].EntityType.GetRootType();
        if (
            entries.Any(entry => entry.EntityType.GetRootType() != root)
            || Tables.GetOrAdd(root, PlainTable.Of) is not { } table
        )
        {
            return false;
        }

        if (entries is [{ EntityState: EntityState.Modified } changed])
        {
            return Connection.CurrentTransaction is null
                && await table.Check.IsPlainAsync(Connection, cancellationToken)
                && await TryUpdateAsync(table, changed, cancellationToken);
        }

        if (!table.CanInsert(entries) || !await table.Check.IsPlainAsync(Connection, cancellationToken))
        {
            return false;
        }

        var sorted = PlainRows.InOrder(entries, order).ToList();
        var keys = await InsertAsync(table, sorted.ConvertAll(table.ValuesOf), cancellationToken);
        for (var index = 0; index < keys.Count; index++)
        {
            sorted[index].SetStoreGeneratedValue(table.Key, keys[index]);
        }

        return true;
    }

    private async Task<bool> TryUpdateAsync(PlainTable table, IUpdateEntry entry, CancellationToken cancellationToken)
    {
        if (
            table.UpdateOf(entry) is not { } update
            || await table.Shared.TryAsync([], update, Connection, cancellationToken) is null
        )
        {
            return false;
        }

        return update.Rows == 1
            ? true
            : throw new DbUpdateConcurrencyException("The row was changed or removed since it was read.", [entry]);
    }

    private async Task<List<object>> InsertAsync(
        PlainTable table,
        List<object?[]> rows,
        CancellationToken cancellationToken
    )
    {
        if (
            Connection.CurrentTransaction is null
            && rows.Count <= SharedWrites.MostRows
            && await table.Shared.TryAsync(rows, update: null, Connection, cancellationToken) is { } keys
        )
        {
            return keys;
        }

        await Connection.OpenAsync(cancellationToken);
        try
        {
            var open = (NpgsqlConnection)Connection.DbConnection;
            await using var batch = new NpgsqlBatch(open)
            {
                Timeout = Connection.CommandTimeout ?? open.CommandTimeout,
                BatchCommands = { table.InsertOf(rows) },
            };
            await using var reader = await batch.ExecuteReaderAsync(cancellationToken);
            return await table.ReadKeysAsync(reader, rows.Count, cancellationToken);
        }
        finally
        {
            await Connection.CloseAsync();
        }
    }
}
