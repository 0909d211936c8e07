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
    /// <param name="property">A key or a foreign key.</param>
    /// <param name="values">The rows that have any of these are locked until the write ends.</param>
    /// <param name="againstReferences">Whether no new row may come to refer to them either.</param>
    public static Task LockAsync(
        UnitOfWork work,
        IProperty property,
        IReadOnlyList<object> values,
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
        var running = context.Model.FindEntityType(property.DeclaringType.Name)!.FindProperty(property.Name)!;
        var sql = context.GetService<ISqlGenerationHelper>();
        var list = string.Join(", ", values.Select((_, index) => $"{{{index}}}"));
        var statements =
            from column in running.GetTableColumnMappings().Select(mapping => mapping.Column).Distinct()
            let name = sql.DelimitIdentifier(column.Name)
            select $"SELECT 1 FROM {sql.DelimitIdentifier(column.Table.Name, column.Table.Schema)}{hint} WHERE {name} IN ({list}) ORDER BY {name}{clause};";
        var converter = running.GetTypeMapping().Converter;
        return context.Database.ExecuteSqlRawAsync(
            string.Concat(statements),
            values.Select(value => converter?.ConvertToProvider(value) ?? value),
            work.CancellationToken
        );
    }
}
