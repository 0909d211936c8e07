using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Saves the new rows of a plain table with one statement, and lets a small write to it share a commit.</summary>
internal sealed class RowSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : PlainSaver(dependencies, relational, order)
{
    /// <summary>More new rows than this are worth a commit and a connection of their own.</summary>
    private const int MostSharedRows = 16;

    /// <summary>Those of this context's database. It is set before the context is used.</summary>
    public PlainTables Tables { get; set; } = null!;

    public override ValueTask<bool> CanSaveAsync(List<PlainRow> rows, CancellationToken cancellationToken) =>
        Tables.Of(rows[0].Type) is { } table
        && (rows[0].IsNew ? table.CanInsert(rows) : rows.Count == 1 && Connection.CurrentTransaction is null)
            ? table.Check.IsPlainAsync(Connection, cancellationToken)
            : new(false);

    protected override Task WriteAsync(List<PlainRow> rows, CancellationToken cancellationToken) =>
        rows[0].IsNew
            ? InsertAsync(Tables.Of(rows[0].Type)!, rows, cancellationToken)
            : UpdateAsync(Tables.Of(rows[0].Type)!, rows[0], cancellationToken);

    private async Task InsertAsync(PlainTable table, List<PlainRow> rows, CancellationToken cancellationToken)
    {
        var mayShare = Connection.CurrentTransaction is null && rows.Count <= MostSharedRows;
        var insert = new PlainTable.Insert(rows.ConvertAll(table.ValuesOf));
        try
        {
            await table.Inserts.RunAsync(insert, mayShare, Connection, cancellationToken);
        }
        catch (PostgresException error) when (PlainTable.ShowsChange(error))
        {
            // Nothing was stored. The write runs again, finds the change, and is left to EF.
            table.Check.Forget();
            throw new DbUpdateConcurrencyException("The table has a new trigger or rule.", error);
        }

        for (var index = 0; index < rows.Count; index++)
        {
            rows[index].SetKey(insert.Keys[index]);
        }
    }

    private async Task UpdateAsync(PlainTable table, PlainRow row, CancellationToken cancellationToken)
    {
        if (table.UpdateOf(row) is not { } update)
        {
            return;
        }

        await table.Updates.RunAsync(update, mayShare: true, Connection, cancellationToken);
        if (update.Rows != 1)
        {
            throw LostRace();
        }
    }
}
