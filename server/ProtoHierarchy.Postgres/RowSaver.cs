using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Saves the new rows of a plain table with one statement, and lets a few of them share a commit.</summary>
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
        rows[0].IsNew() && Tables.Of(rows[0].EntityType) is { } table && table.CanInsert(rows)
            ? table.Check.IsPlainAsync(Connection, cancellationToken)
            : new(false);

    protected override async Task WriteAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken)
    {
        var table = Tables.Of(rows[0].EntityType)!;
        var mayShare = Connection.CurrentTransaction is null && rows.Count <= MostSharedRows;
        var insert = table.InsertOf(rows);
        await table.Inserts.RunAsync(insert, mayShare, Connection, cancellationToken);
        for (var index = 0; index < rows.Count; index++)
        {
            rows[index].SetKey(insert.Keys[index]);
        }
    }
}
