using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Shortcuts;
using static ProtoHierarchy.Shortcuts.PlainSaver;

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

    private readonly IProperty _key;
    private readonly ITableMapping? _mapping;
    private readonly IColumnMapping[] _columns = [];
    private readonly IColumnMapping[] _conditions = [];
    private readonly IColumnMapping[] _unique = [];
    private readonly bool _refersToItself;
    private readonly string _insert = "";
    private readonly string _keyColumn = "";

    private RowStatements(IEntityType type)
    {
        _key = type.FindPrimaryKey()!.Properties[0];
        if (PlainMappings.Of(type) is { } mapping && mapping.ColumnMappings.All(IsBoundByType))
        {
            _mapping = mapping;
            _columns = [.. mapping.ColumnMappings];
            _keyColumn = _columns.First(column => column.Property == _key).Column.Name;
            _conditions = [.. _columns.Where(column => column.Property == _key || column.Property.IsConcurrencyToken)];
            _insert =
                $"INSERT INTO {Quote(mapping.Table.Name)} ({string.Join(", ", _columns.Select(column => Quote(column.Column.Name)))}) VALUES ({string.Join(", ", _columns.Select((_, index) => $"@{index}"))})";
            _unique = Array.FindAll(_columns, column =>
                column.Property != _key && PlainMappings.IsUnique(column.Column)
            );
            _refersToItself = PlainMappings.RefersToItself(mapping.Table);
        }
    }

    public static RowStatements Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue("ProtoHierarchy:Statements", static type => new RowStatements(type!), type);

    /// <summary>Whether its statement may have to come before that of another row in the same state. An insert frees no unique value.</summary>
    public bool DependsOnOrder(IUpdateEntry row) =>
        _refersToItself || (!row.IsNew() && Array.Exists(_unique, column => row.IsModified(column.Property)));

    public bool CanSave(IUpdateEntry row, StatementCache statements) =>
        _mapping is not null && (!row.LacksKey() || statements.IsRowId(_mapping.Table.Name, _keyColumn));

    public void Save(IUpdateEntry row, StatementCache statements, SqliteTransaction transaction)
    {
        if (row.IsNew())
        {
            // A null key makes SQLite choose the next one.
            var isNumbered = row.LacksKey();
            var all = _columns.Select(column =>
                isNumbered && column.Property == _key ? null : row.ValueOf(column.Property)
            );
            if (Run(statements.Get(_insert).Command, transaction, all) != 1)
            {
                throw new DbUpdateConcurrencyException("A trigger or a conflict clause dropped the row.");
            }

            if (isNumbered)
            {
                var id = SQLitePCL.raw.sqlite3_last_insert_rowid(transaction.Connection!.Handle);
                row.SetKey(Convert.ChangeType(id, _key.ClrType, null));
            }

            return;
        }

        var changed = Array.FindAll(_columns, column => row.IsModified(column.Property));
        var assignments = changed.Select((column, index) => $"{Quote(column.Column.Name)} = @{index}");
        var conditions = _conditions.Select(
            (column, index) => $"{Quote(column.Column.Name)} IS @{changed.Length + index}"
        );
        var update =
            $"UPDATE {Quote(_mapping!.Table.Name)} SET {string.Join(", ", assignments)} WHERE {string.Join(" AND ", conditions)}";
        var values = changed
            .Select(column => row.ValueOf(column.Property))
            .Concat(_conditions.Select(column => row.OldValueOf(column.Property)));
        if (changed.Length > 0 && Run(statements.Get(update).Command, transaction, values) != 1)
        {
            throw new DbUpdateConcurrencyException("The row was changed or removed since it was read.");
        }
    }

    /// <summary>Whether SQLite would bind the column's values by their type alone.</summary>
    private static bool IsBoundByType(IColumnMapping column) =>
        s_storedTypes.Contains(column.TypeMapping.StoredType())
        && column.Column.DefaultValueSql is null
        && (!column.Property.IsPrimaryKey() || column.Column.StoreType is "INTEGER" or "TEXT");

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
