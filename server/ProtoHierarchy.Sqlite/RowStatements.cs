using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Sqlite;

/// <summary>The INSERT and the UPDATE of one entity type.</summary>
internal sealed class RowStatements
{
    private static readonly Type[] s_storedTypes =
    [
        typeof(string),
        typeof(bool),
        typeof(byte),
        typeof(short),
        typeof(int),
        typeof(uint),
        typeof(long),
        typeof(float),
        typeof(double),
        typeof(decimal),
        typeof(byte[]),
        typeof(Guid),
        typeof(DateTime),
        typeof(DateTimeOffset),
        typeof(DateOnly),
    ];

    private readonly ITableMapping? _mapping;
    private readonly IColumnMapping[] _columns = [];
    private readonly IColumnMapping[] _conditions = [];
    private readonly IColumnMapping[] _unique = [];
    private readonly bool _refersToItself;
    private readonly string _insert = "";
    private readonly string _keyColumn = "";

    private RowStatements(IEntityType type)
    {
        Key = type.FindPrimaryKey()!.Properties[0];
        if (PlainRows.MappingOf(type) is { } mapping && mapping.ColumnMappings.All(IsBoundByType))
        {
            _mapping = mapping;
            _columns = [.. mapping.ColumnMappings];
            _keyColumn = _columns.First(column => column.Property == Key).Column.Name;
            _conditions = [.. _columns.Where(column => column.Property == Key || column.Property.IsConcurrencyToken)];
            _insert =
                $"INSERT INTO {Quote(mapping.Table.Name)} ({string.Join(", ", _columns.Select(column => Quote(column.Column.Name)))}) VALUES ({string.Join(", ", _columns.Select((_, index) => $"@{index}"))})";
            _unique = Array.FindAll(_columns, column => column.Property != Key && PlainRows.IsUnique(column.Column));
            _refersToItself = PlainRows.RefersToItself(mapping.Table);
        }
    }

    public IProperty Key { get; }

    public static RowStatements Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue("ProtoHierarchy:Statements", static type => new RowStatements(type!), type);

    /// <summary>Whether its statement may have to come before that of another row in the same state. An insert frees no unique value.</summary>
    public bool DependsOnOrder(IUpdateEntry entry) =>
        _refersToItself
        || (
            entry.EntityState == EntityState.Modified
            && Array.Exists(_unique, column => entry.IsModified(column.Property))
        );

    public bool CanSave(IUpdateEntry entry, StatementCache statements) =>
        _mapping is not null
        && (!entry.HasTemporaryValue(Key) || statements.IsRowId(_mapping.Table.Name, _keyColumn))
        && entry.SharedIdentityEntry is null
        && entry.EntityState is EntityState.Added or EntityState.Modified;

    public void Save(IUpdateEntry entry, StatementCache statements, SqliteTransaction transaction)
    {
        var entity = entry.ToEntityEntry().Entity;
        object? Current(IProperty property) => PlainRows.ValueOf(entry, entity, property);

        if (entry.EntityState == EntityState.Added)
        {
            // A null key makes SQLite choose the next one.
            var isNumbered = entry.HasTemporaryValue(Key);
            var row = _columns.Select(column => isNumbered && column.Property == Key ? null : Current(column.Property));
            if (Run(statements.Get(_insert).Command, transaction, row) != 1)
            {
                throw new DbUpdateConcurrencyException("A trigger or a conflict clause dropped the row.", [entry]);
            }

            if (isNumbered)
            {
                var id = SQLitePCL.raw.sqlite3_last_insert_rowid(transaction.Connection!.Handle);
                entry.SetStoreGeneratedValue(Key, Convert.ChangeType(id, Key.ClrType, null));
            }

            return;
        }

        var changed = Array.FindAll(_columns, column => entry.IsModified(column.Property));
        var assignments = changed.Select((column, index) => $"{Quote(column.Column.Name)} = @{index}");
        var conditions = _conditions.Select(
            (column, index) => $"{Quote(column.Column.Name)} IS @{changed.Length + index}"
        );
        var update =
            $"UPDATE {Quote(_mapping!.Table.Name)} SET {string.Join(", ", assignments)} WHERE {string.Join(" AND ", conditions)}";
        var values = changed
            .Select(column => Current(column.Property))
            .Concat(_conditions.Select(column => entry.GetOriginalProviderValue(column.Property)));
        if (changed.Length > 0 && Run(statements.Get(update).Command, transaction, values) != 1)
        {
            throw new DbUpdateConcurrencyException("The row was changed or removed since it was read.", [entry]);
        }
    }

    /// <summary>Whether SQLite would bind the column's values by their type alone.</summary>
    private static bool IsBoundByType(IColumnMapping column) =>
        s_storedTypes.Contains(column.TypeMapping.StoredType())
        && column.Column.DefaultValueSql is null
        && (!column.Property.IsPrimaryKey() || column.Column.StoreType is "INTEGER" or "TEXT");

    private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    private static int Run(SqliteCommand command, SqliteTransaction transaction, IEnumerable<object?> values)
    {
        command.Transaction = transaction;
        foreach (var (index, value) in values.Index())
        {
            var parameter =
                index < command.Parameters.Count
                    ? command.Parameters[index]
                    : command.Parameters.AddWithValue($"@{index}", null);
            parameter.Value = value ?? DBNull.Value;
        }

        return command.ExecuteNonQuery();
    }
}
