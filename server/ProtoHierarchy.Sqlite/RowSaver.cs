using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Sqlite;

/// <summary>
/// The last step of SaveChanges on the library's own SQLite connections. EF builds a dependency graph and the SQL
/// anew for every row, which takes longer than SQLite does to store it. Plain inserts and updates of one table
/// need neither, and all else is left to EF.
/// </summary>
internal sealed class RowSaver(
    DatabaseDependencies dependencies,
    RelationalDatabaseDependencies relational,
    IComparer<IReadOnlyModificationCommand> order
) : RelationalDatabase(dependencies, relational)
{
    public override Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entries,
        CancellationToken cancellationToken = default
    )
    {
        var connection = RelationalDependencies.Connection;
        var statements = StatementCache.Of(connection.DbConnection);
        var first = RowStatements.Of(entries[0].EntityType);
        if (
            connection.CurrentTransaction?.GetDbTransaction() is not SqliteTransaction transaction
            || entries.Any(entry => entry.EntityState != entries[0].EntityState)
            || !entries.All(entry =>
                RowStatements.Of(entry.EntityType) is var row
                && row.Key == first.Key
                && row.CanSave(entry, statements)
                && (entries.Count == 1 || !row.DependsOnOrder(entry))
            )
        )
        {
            return base.SaveChangesAsync(entries, cancellationToken);
        }

        foreach (var entry in PlainRows.InOrder(entries, order))
        {
            try
            {
                RowStatements.Of(entry.EntityType).Save(entry, statements, transaction);
            }
            catch (SqliteException error)
            {
                throw new DbUpdateException("The database refused a change.", error, [entry]);
            }
        }

        return Task.FromResult(entries.Count);
    }
}
