using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Storage;

/// <summary>Finds in the model the unique index that a database's error speaks of.</summary>
internal static class UniqueIndexes
{
    /// <summary>The properties that are stored in its columns, or null if it is another fault or an index that the model lacks.</summary>
    public static HashSet<IProperty>? BrokenBy(DbUpdateException error, IModel model)
    {
        if (!DatabaseFaults.IsDuplicate(error) || error.InnerException is not { } fault)
        {
            return null;
        }

        // SQLite lists the columns. The others give the name, which MySQL puts after a value that may hold anything.
        var text = fault.Message;
        var name = fault.GetType().GetProperty("ConstraintName")?.GetValue(fault) as string;
        bool IsMeant(string index, ITable table, IReadOnlyList<IColumn> columns) =>
            name is not null
                ? name == index
                : text.EndsWith(
                    $"failed: {string.Join(", ", columns.Select(column => $"{table.Name}.{column.Name}"))}'.",
                    StringComparison.Ordinal
                )
                    || text.EndsWith($"'{index}'", StringComparison.Ordinal)
                    || text.EndsWith($".{index}'", StringComparison.Ordinal)
                    || text.Contains($" '{index}'. ", StringComparison.Ordinal);

        var broken =
            from table in model.GetRelationalModel().Tables
            from unique in table
                .Indexes.Where(index => index.IsUnique)
                .Select(index => (index.Name, index.Columns))
                .Concat(table.UniqueConstraints.Select(key => (key.Name, key.Columns)))
            where IsMeant(unique.Name, table, unique.Columns)
            select unique
                .Columns.SelectMany(column => column.PropertyMappings, (_, mapping) => mapping.Property)
                .ToHashSet();
        return broken.FirstOrDefault();
    }
}
