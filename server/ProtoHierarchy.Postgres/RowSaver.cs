using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ModelUtils;
using Npgsql;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;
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
    /// <summary>Those of this context's database. It is set before the context is used.</summary>
    public PlainTables Tables { get; set; } = null!;

    private IRelationalConnection Connection => RelationalDependencies.Connection;

    public override async Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    ) =>
        await AsEfReportsAsync(TrySaveAsync(entries, cancellationToken), entries)
            ? entries.Count
            : await base.SaveChangesAsync(entries, cancellationToken);

    /// <summary>Does for new rows that are not tracked what adding and saving them would. If false, it has done nothing.</summary>
    public Task<bool> TryInsertAsync(DbContext context, List<Row> rows, CancellationToken cancellationToken) =>
        AsEfReportsAsync(TryInsertUntrackedAsync(context, rows, cancellationToken), []);

    private static async Task<bool> AsEfReportsAsync(Task<bool> save, IList<IUpdateEntry> entries)
    {
        try
        {
            return await save;
        }
        catch (Exception error) when (error is not (DbUpdateException or OperationCanceledException))
        {
            throw new DbUpdateException("The database refused a change.", error, [.. entries]);
        }
    }

    private async Task<bool> TryInsertUntrackedAsync(
        DbContext context,
        List<Row> rows,
        CancellationToken cancellationToken
    )
    {
        var typed = rows.ConvertAll(row => (Type: context.Model.FindEntityType(row.Entity.GetType())!, row.Entity));
        if (
            typed is not [var first, ..]
            || typed.Exists(row => row.Type is null)
            || Tables.Of(first.Type) is not { } table
            || !table.CanInsertUntracked(context, typed)
            || !await table.Check.IsPlainAsync(Connection, cancellationToken)
        )
        {
            return false;
        }

        SaveInterceptor.ApplyToNew(context, typed);
        var sorted = order is CommandOrder ? typed : [.. typed.OrderBy(row => row.Type.Name, StringComparer.Ordinal)];
        var keys = await InsertAsync(
            table,
            sorted.ConvertAll(row => table.ValuesOf(row.Type, row.Entity)),
            cancellationToken
        );
        for (var index = 0; index < keys.Count; index++)
        {
            table.Key.SetAsEfWould(sorted[index].Entity, keys[index]);
        }

        return true;
    }

    private async Task<bool> TrySaveAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken)
    {
        var root = entries[0].EntityType.GetRootType();
        if (entries.Any(entry => entry.EntityType.GetRootType() != root) || Tables.Of(root) is not { } table)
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
            || await table.Updates.TryAsync([], update, Connection, cancellationToken) is null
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
            && await table.Inserts.TryAsync(rows, update: null, Connection, cancellationToken) is { } keys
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
