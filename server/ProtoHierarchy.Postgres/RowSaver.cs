using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// The last step of SaveChanges on the shortcut's contexts. EF makes a statement for each new row, and a graph of them
/// all. New rows of one plain table need one statement, and all else is left to EF.
/// </summary>
internal sealed class InsertSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : RelationalDatabase(dependencies, relational)
{
    /// <summary>The tables of this context's database, by their base classes. Null for one that is not plain.</summary>
    public ConcurrentDictionary<IEntityType, PlainTable?> Tables { get; set; } = [];

    public override async Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    )
    {
        var root = entries[0].EntityType.GetRootType();
        if (
            entries.Any(entry => entry.EntityState != EntityState.Added || entry.EntityType.GetRootType() != root)
            || Tables.GetOrAdd(root, PlainTable.Of) is not { } table
            || !table.CanInsert(entries)
            || !await table.IsAsModelledAsync(RelationalDependencies.Connection, cancellationToken)
        )
        {
            return await base.SaveChangesAsync(entries, cancellationToken);
        }

        var sorted = PlainRows.InOrder(entries, order).ToList();
        try
        {
            var keys = await InsertAsync(table, sorted.ConvertAll(table.ValuesOf), cancellationToken);
            for (var index = 0; index < keys.Count; index++)
            {
                sorted[index].SetStoreGeneratedValue(table.Key, keys[index]);
            }
        }
        catch (NpgsqlException error)
        {
            throw new DbUpdateException("The database refused a change.", error, sorted);
        }

        return entries.Count;
    }

    private async Task<List<object>> InsertAsync(
        PlainTable table,
        List<object?[]> rows,
        CancellationToken cancellationToken
    )
    {
        var own = RelationalDependencies.Connection;
        var connection = (NpgsqlConnection)own.DbConnection;
        if (
            own.CurrentTransaction is null
            && await table.Shared.TryInsertAsync(rows, connection, own.CommandTimeout, cancellationToken) is { } keys
        )
        {
            return keys;
        }

        await own.OpenAsync(cancellationToken);
        try
        {
            await using var batch = new NpgsqlBatch(connection)
            {
                Timeout = own.CommandTimeout ?? connection.CommandTimeout,
            };
            return await table.InsertAsync(batch, rows, cancellationToken);
        }
        finally
        {
            await own.CloseAsync();
        }
    }
}
