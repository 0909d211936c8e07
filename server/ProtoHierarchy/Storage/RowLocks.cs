using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage;

/// <summary>
/// Keeps rows from changing between a write's checks and its save, which a database server's usual isolation does not.
/// Locks come before the first read, since MySQL shows a transaction the rows as they were at that.
/// </summary>
internal static class RowLocks
{
    /// <param name="work">A write.</param>
    /// <param name="key">The properties of a key or a foreign key.</param>
    /// <param name="values">The rows that have any of these, part by part, are locked until the write ends.</param>
    /// <param name="againstReferences">Whether no new row may come to refer to them either.</param>
    public static Task LockAsync(
        UnitOfWork work,
        IReadOnlyList<IProperty> key,
        IReadOnlyList<IReadOnlyList<object>> values,
        bool againstReferences
    )
    {
        var context = work.Context;
        (string Hint, string Clause)? words = Providers.Of(context) switch
        {
            Provider.Postgres => ("", againstReferences ? " FOR UPDATE" : " FOR NO KEY UPDATE"),
            Provider.MySql => ("", " FOR UPDATE"),
            Provider.SqlServer => (againstReferences ? " WITH (XLOCK, ROWLOCK)" : " WITH (UPDLOCK, ROWLOCK)", ""),
            _ => null,
        };
        if (words is not var (hint, clause) || values.Count == 0)
        {
            return Task.CompletedTask;
        }

        // The context may have a model of its own, with this tenant's tables.
        var running = key.Select(part =>
                context.Model.FindEntityType(part.DeclaringType.Name)!.FindProperty(part.Name)!
            )
            .ToList();
        var sql = context.GetService<ISqlGenerationHelper>();
        var arguments = new List<object>();
        string ListOf(IProperty part, int index)
        {
            var first = arguments.Count;
            var converter = part.GetTypeMapping().Converter;
            arguments.AddRange(
                values.Select(value => converter?.ConvertToProvider(value[index]) ?? value[index]).Distinct()
            );
            return string.Join(", ", Enumerable.Range(first, arguments.Count - first).Select(slot => $"{{{slot}}}"));
        }

        var lists = running.Select(ListOf).ToList();
        var statements =
            from table in running[0].GetTableColumnMappings().Select(mapping => mapping.Column.Table).Distinct()
            where running.TrueForAll(part => table.FindColumn(part) is not null)
            let names = running.ConvertAll(part => sql.DelimitIdentifier(table.FindColumn(part)!.Name))
            let tests = string.Join(" AND ", names.Zip(lists, (name, list) => $"{name} IN ({list})"))
            select $"SELECT 1 FROM {sql.DelimitIdentifier(table.Name, table.Schema)}{hint} WHERE {tests} ORDER BY {string.Join(", ", names)}{clause};";
        return context.Database.ExecuteSqlRawAsync(string.Concat(statements), arguments, work.CancellationToken);
    }

    /// <summary>With a table per concrete type, no constraint keeps two writes from giving rows of two classes one id.</summary>
    public static Task LockNewAsync(
        UnitOfWork work,
        IReadOnlyList<IProperty> key,
        IReadOnlyList<IReadOnlyList<object>> values
    ) =>
        key[0].DeclaringType.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy
            ? LockUniqueAsync(work, key, values)
            : Task.CompletedTask;

    /// <summary>Locks the rows that have these values, and makes other writes that call this wait to add one.</summary>
    public static async Task LockUniqueAsync(
        UnitOfWork work,
        IReadOnlyList<IProperty> key,
        IReadOnlyList<IReadOnlyList<object>> values
    )
    {
        // PostgreSQL cannot lock a row that is not there, and has no room for a lock on each value of many batches.
        if (Providers.Of(work.Context) == Provider.Postgres)
        {
            await work.Context.Database.ExecuteSqlAsync(
                $"SELECT pg_advisory_xact_lock(hashtext({key[0].DeclaringType.Name}))",
                work.CancellationToken
            );
        }

        await LockAsync(work, key, values, againstReferences: false);
    }
}
