using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Storage;

/// <summary>
/// Keeps rows from changing between a write's checks and its save, which a database server's usual isolation does not.
/// Locks come before the first read, since MySQL shows a transaction the rows as they were at that.
/// </summary>
internal static class RowLocks
{
    /// <summary>A write that meets more rows is refused, so it need not wait for the rest.</summary>
    private const int MostRows = Limits.Dependents + Limits.BatchSize + 1;

    /// <param name="unit">A write.</param>
    /// <param name="key">A key or a foreign key.</param>
    /// <param name="ids">The rows that have any of these, part by part, are locked until the write ends.</param>
    /// <param name="againstReferences">Whether no new row may come to refer to them either.</param>
    /// <param name="isAsync">If not, it has ended on return.</param>
    public static async Task LockAsync(
        UnitOfWork unit,
        Key key,
        IReadOnlyCollection<RowId> ids,
        bool againstReferences = false,
        bool isAsync = true
    )
    {
        var context = unit.Context;
        (string Hint, string Clause)? words = Providers.Of(context) switch
        {
            Provider.Postgres => ("", $" LIMIT {MostRows} FOR {(againstReferences ? "" : "NO KEY ")}UPDATE"),
            Provider.MySql => ("", $" LIMIT {MostRows} FOR UPDATE"),
            Provider.SqlServer => (againstReferences ? " WITH (XLOCK, ROWLOCK)" : " WITH (UPDLOCK, ROWLOCK)", ""),
            _ => null,
        };
        if (words is not var (hint, clause) || ids.Count == 0)
        {
            return;
        }

        // The context may have a model of its own, with this tenant's tables.
        var parts = key
            .Columns.Select(part => context.Model.FindEntityType(part.DeclaringType.Name)!.FindProperty(part.Name)!)
            .ToList();
        var sql = new RawSql(unit);
        var lists = parts
            .Select(
                (part, index) =>
                    string.Join(
                        ", ",
                        ids.Select(id => id.Parts[index]).Distinct().Select(value => sql.Value(part, value))
                    )
            )
            .ToList();
        var statements =
            from table in parts[0].GetTableColumnMappings().Select(mapping => mapping.Column.Table).Distinct()
            where parts.TrueForAll(part => table.FindColumn(part) is not null)
            let tests = string.Join(
                " AND ",
                parts.Zip(lists, (part, list) => $"{sql.Name(table.FindColumn(part)!)} IN ({list})")
            )
            let order = string.Join(", ", table.PrimaryKey!.Columns.Select(sql.Name))
            select $"SELECT 1 FROM {sql.Name(table)}{hint} WHERE {tests} ORDER BY {order}{clause}";
        if (statements.ToList() is [_, ..] all)
        {
            await sql.RunAsync(all, isAsync);
        }
    }

    /// <summary>Locks rows that are to go for good, and those that refer to them by <paramref name="foreignKeys"/>.</summary>
    public static async Task LockForRemovalAsync(
        UnitOfWork unit,
        Key key,
        List<RowId> ids,
        IEnumerable<Key> foreignKeys
    )
    {
        // Each order avoids a deadlock. On PostgreSQL a write that holds a dependent may need its principal, and on
        // MySQL an insert that holds the principal would wait for the gap beside the dependents.
        var keys = Providers.Of(unit.Context) == Provider.Postgres ? foreignKeys.Append(key) : foreignKeys.Prepend(key);
        foreach (var next in keys)
        {
            await LockAsync(unit, next, ids, againstReferences: next == key);
        }
    }

    /// <summary>With a table per concrete type, no constraint keeps two writes from giving rows of two classes one id.</summary>
    public static Task LockNewAsync(UnitOfWork unit, Key key, IReadOnlyCollection<RowId> ids) =>
        key.Columns[0].DeclaringType.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy
            ? LockUniqueAsync(unit, key, ids)
            : Task.CompletedTask;

    /// <summary>Locks the rows that have these values, and makes other writes that call this wait to add one.</summary>
    public static async Task LockUniqueAsync(UnitOfWork unit, Key key, IReadOnlyCollection<RowId> ids)
    {
        // PostgreSQL cannot lock a row that is not there, and has no room for a lock on each value of many batches.
        if (Providers.Of(unit.Context) == Provider.Postgres)
        {
            await unit.RequireTransactionAsync();
            await unit.Context.Database.ExecuteSqlAsync(
                $"SELECT pg_advisory_xact_lock(hashtext({key.Columns[0].DeclaringType.Name}))",
                unit.CancellationToken
            );
        }

        await LockAsync(unit, key, ids);
    }
}
