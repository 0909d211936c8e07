using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Shortcuts;

namespace ProtoHierarchy.Sqlite;

/// <summary>Saves plain rows with the statements that the writer's connection keeps prepared.</summary>
internal sealed class RowSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : PlainSaver(dependencies, relational, order)
{
    private StatementCache Statements => field ??= StatementCache.Of(Connection.DbConnection);

    protected override ValueTask<bool> CanSaveAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken) =>
        new(
            Connection.CurrentTransaction is not null
                && rows.TrueForAll(row =>
                    RowStatements.Of(row.EntityType) is var own
                    && own.CanSave(row, Statements)
                    && (rows.Count == 1 || !own.DependsOnOrder(row))
                )
        );

    protected override Task WriteAsync(List<IUpdateEntry> rows, CancellationToken cancellationToken)
    {
        var transaction = (SqliteTransaction)Connection.CurrentTransaction!.GetDbTransaction();
        foreach (var row in rows)
        {
            try
            {
                RowStatements.Of(row.EntityType).Save(row, Statements, transaction);
            }
            catch (SqliteException error)
            {
                throw Refused(error, [row]);
            }
        }

        return Task.CompletedTask;
    }
}
