using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A table of plain rows: what goes into its columns when they are inserted or updated.</summary>
internal sealed class PlainTable
{
    private readonly string _name;
    private readonly string _guard;
    private readonly PlainColumn _key;
    private readonly PlainColumn[] _columns;

    /// <summary>For each class, its property in each column, if it has one.</summary>
    private readonly Dictionary<IEntityType, IProperty?[]> _properties;

    private readonly int[] _unique;

    public PlainTable(IEntityType root, Action<string> tellObstacle)
    {
        var mappings = root.GetDerivedTypesInclusive().Select(type => PlainMappings.Of(type)!).ToList();
        var (table, key) = (mappings[0].Table, root.FindPrimaryKey()!.Properties[0]);
        var all = table.Columns.Select(column => PlainColumn.Of(column)!).ToList();
        _key = all.First(column => column.Column == table.FindColumn(key));
        _columns = [.. all.Except([_key])];
        _properties = mappings.ToDictionary(
            mapping => (IEntityType)mapping.TypeBase,
            mapping =>
                Array.ConvertAll(_columns, column =>
                    mapping.ColumnMappings.FirstOrDefault(own => own.Column == column.Column)?.Property
                )
        );
        _name = string.Join('.', new[] { table.Schema, table.Name }.OfType<string>().Select(PlainSaver.Quote));
        _unique =
        [
            .. Enumerable.Range(0, _columns.Length).Where(index => PlainMappings.IsUnique(_columns[index].Column)),
        ];
        Check = new(
            _name,
            [
                .. _columns
                    .Where((_, index) => _properties.Values.Any(own => own[index] is null))
                    .Select(column => column.Column.Name),
            ],
            tellObstacle
        );
        _guard = $"SELECT {Check.GuardAfter(0)}";
        Inserts = new(mostAtOnce: 1, Check, new InsertStatement(_name, _key, key.ClrType, _columns, Check).SendAsync);
        Updates = new(mostAtOnce: 4, Check, SendAsync);
    }

    public TableCheck Check { get; }

    /// <summary>A group is one statement, so the larger the better.</summary>
    public SharedWrites<InsertStatement.Rows> Inserts { get; }

    /// <summary>Each stays a statement, and one connection would keep them all to one core of the database.</summary>
    public SharedWrites<Update> Updates { get; }

    /// <summary>If one statement for several rows breaks a unique index, it cannot say which row did, and EF can.</summary>
    public bool CanInsert(List<PlainRow> rows) =>
        rows.TrueForAll(row => row.LacksKey && (rows.Count == 1 || !HasUniqueValue(row)));

    public InsertStatement.Rows InsertOf(List<PlainRow> rows)
    {
        var arrays = new Array?[_columns.Length];
        for (var index = 0; index < rows.Count; index++)
        {
            var properties = _properties[rows[index].Type];
            for (var place = 0; place < arrays.Length; place++)
            {
                if (properties[place] is { } own && rows[index].ValueOf(own) is { } value)
                {
                    _columns[place].Put(arrays[place] ??= _columns[place].NewArray(rows.Count), index, value);
                }
            }
        }

        return new(arrays, new object[rows.Count]);
    }

    /// <summary>Null if no column is to change.</summary>
    public Update? UpdateOf(PlainRow row)
    {
        var (values, text) = (new List<(PlainColumn, object?)>(), new StringBuilder("UPDATE ", 200).Append(_name));
        void Add(string before, PlainColumn column, string sign, object? value)
        {
            values.Add((column, value));
            text.Append(before).Append(column.Name).Append(sign).Append('$').Append(values.Count);
        }

        var properties = _properties[row.Type];
        for (var index = 0; index < properties.Length; index++)
        {
            if (properties[index] is { } own && row.IsModified(own))
            {
                Add(values.Count == 0 ? " SET " : ", ", _columns[index], " = ", row.ValueOf(own));
            }
        }

        if (values.Count == 0)
        {
            return null;
        }

        Add(" WHERE ", _key, " = ", row.OldValueOf(row.Key));
        for (var index = 0; index < properties.Length; index++)
        {
            if (properties[index] is { IsConcurrencyToken: true } token)
            {
                Add(" AND ", _columns[index], " IS NOT DISTINCT FROM ", row.OldValueOf(token));
            }
        }

        return new(text.ToString(), values);
    }

    private async Task SendAsync(NpgsqlBatch batch, List<Update> updates, CancellationToken cancellationToken)
    {
        var first = batch.BatchCommands.Count;
        foreach (var (text, values) in updates)
        {
            var command = new NpgsqlBatchCommand(text);
            values.ForEach(value => command.Parameters.Add(value.Column.ParameterOf(value.Value)));
            batch.BatchCommands.Add(command);
        }

        // Alone, an update is just what EF would send, whatever has become of its table.
        if (updates.Count > 1)
        {
            batch.BatchCommands.Add(Check.Guarded(new(_guard)));
        }

        await batch.ExecuteNonQueryAsync(cancellationToken);
        for (var index = 0; index < updates.Count; index++)
        {
            updates[index].Rows = batch.BatchCommands[first + index].Rows;
        }
    }

    private bool HasUniqueValue(PlainRow row) =>
        Array.Exists(_unique, index => _properties[row.Type][index] is { } own && row.ValueOf(own) is not null);

    internal sealed record Update(string Text, List<(PlainColumn Column, object? Value)> Values)
    {
        /// <summary>How many it changed.</summary>
        public ulong Rows { get; set; }
    }
}
