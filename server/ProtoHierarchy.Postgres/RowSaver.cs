using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;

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

    protected override ValueTask<bool> CanSaveAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken) =>
        Tables.Of(rows[0].EntityType) is { } table
        && (rows[0].IsNew() ? table.CanInsert(rows) : rows.Count == 1 && Connection.CurrentTransaction is null)
            ? table.Check.IsPlainAsync(Connection, cancellationToken)
            : new(false);

    protected override Task WriteAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken) =>
        rows[0].IsNew()
            ? InsertAsync(Tables.Of(rows[0].EntityType)!, rows, cancellationToken)
            : UpdateAsync(Tables.Of(rows[0].EntityType)!, rows[0], cancellationToken);

    private ISaveRecord? RecordOf(List<IUpdateEntry> rows) =>
        Connection.CurrentTransaction is null ? ISaveLog.Of(rows[0].Context)?.Describe(rows) : null;

    private async Task InsertAsync(PlainTable table, List<IUpdateEntry> rows, CancellationToken cancellationToken)
    {
        var mayShare = Connection.CurrentTransaction is null && rows.Count <= MostSharedRows;
        var insert = table.InsertOf(rows);
        await table.Inserts.RunAsync(insert, RecordOf(rows), mayShare, Connection, cancellationToken);
        for (var index = 0; index < rows.Count; index++)
        {
            rows[index].SetKey(insert.Keys[index]);
        }
    }

    private async Task UpdateAsync(PlainTable table, IUpdateEntry row, CancellationToken cancellationToken)
    {
        if (table.UpdateOf(row) is not { } update)
        {
            return;
        }

        await table.Updates.RunAsync(update, RecordOf([row]), mayShare: true, Connection, cancellationToken);
        if (update.Rows != 1)
        {
            throw new DbUpdateConcurrencyException("The row was changed or removed since it was read.");
        }
    }
}
