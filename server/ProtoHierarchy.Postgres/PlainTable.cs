using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A table of plain rows: the one INSERT that takes any number of them, and the UPDATE of one.</summary>
internal sealed class PlainTable
{
    private const string Dropped = "a new trigger dropped rows";

    private readonly string _name;
    private readonly string _insert;
    private readonly PlainColumn _key;
    private readonly PlainColumn[] _columns;

    /// <summary>For each class, its property in each column, if it has one.</summary>
    private readonly Dictionary<IEntityType, IProperty?[]> _properties;

    private readonly int[] _unique;
    private readonly Type _keyType;

    public PlainTable(IEntityType root, Action<string> tellObstacle)
    {
        var mappings = root.GetDerivedTypesInclusive().Select(type => PlainMappings.Of(type)!).ToList();
        var (table, key) = (mappings[0].Table, root.FindPrimaryKey()!.Properties[0]);
        var all = table.Columns.Select(column => PlainColumn.Of(column)!).ToList();
        (_keyType, Inserts) = (key.ClrType, new(mostAtOnce: 1, SendAsync));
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
        var names = string.Join(", ", _columns.Select(column => column.Name));
        var arrays = string.Join(", ", _columns.Select((_, index) => $"unnest(${index + 1})"));
        var rowCount = $"${_columns.Length + 1}";

        // The statement commits before its keys are counted here, so it must fail by itself if some are missing. The cast does that.
        _insert = $"""
            WITH made AS (INSERT INTO {_name} ({names}) SELECT {arrays} RETURNING {_key.Name}) SELECT * FROM made
            WHERE (SELECT CAST(CASE count(*) WHEN {rowCount} THEN 'true' ELSE '{Dropped}' END AS boolean) FROM made)
            """;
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
    }

    public TableCheck Check { get; }

    /// <summary>A group is one statement, so the larger the better.</summary>
    public SharedWrites<Insert> Inserts { get; }

    /// <summary>Each stays a statement, and one connection would keep them all to one core of the database.</summary>
    public SharedWrites<Update> Updates { get; } = new(mostAtOnce: 4, SendAsync);

    /// <summary>Whether an insert failed for a trigger or a rule that came since the catalog was asked.</summary>
    public static bool ShowsChange(PostgresException error) =>
        error is { SqlState: PostgresErrorCodes.FeatureNotSupported, Routine: "RewriteQuery" }
        || (error.Routine == "boolin" && error.MessageText.Contains(Dropped));

    /// <summary>If one statement for several rows breaks a unique index, it cannot say which row did, and EF can.</summary>
    public bool CanInsert(List<PlainRow> rows) =>
        rows.TrueForAll(row => row.LacksKey && (rows.Count == 1 || !HasUniqueValue(row)));

    public object?[] ValuesOf(PlainRow row) =>
        Array.ConvertAll(_properties[row.Type], own => own is null ? null : row.ValueOf(own));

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

    private static async Task SendAsync(NpgsqlBatch batch, List<Update> updates, CancellationToken cancellationToken)
    {
        var first = batch.BatchCommands.Count;
        foreach (var (text, values) in updates)
        {
            var command = new NpgsqlBatchCommand(text);
            values.ForEach(value => command.Parameters.Add(value.Column.ParameterOf(value.Value)));
            batch.BatchCommands.Add(command);
        }

        await batch.ExecuteNonQueryAsync(cancellationToken);
        for (var index = 0; index < updates.Count; index++)
        {
            updates[index].Rows = batch.BatchCommands[first + index].Rows;
        }
    }

    /// <summary>The keys come in the order of the rows. Outside a transaction, closing the reader waits for the commit.</summary>
    private async Task SendAsync(NpgsqlBatch batch, List<Insert> inserts, CancellationToken cancellationToken)
    {
        batch.BatchCommands.Add(
            InsertOf(inserts is [var only] ? only.Rows : [.. inserts.SelectMany(insert => insert.Rows)])
        );
        await using var reader = await batch.ExecuteReaderAsync(cancellationToken);
        if (batch.BatchCommands.Count > 1)
        {
            await reader.NextResultAsync(cancellationToken);
        }

        foreach (var insert in inserts)
        {
            for (var index = 0; index < insert.Keys.Length; index++)
            {
                await reader.ReadAsync(cancellationToken);
                insert.Keys[index] = Convert.ChangeType(reader.GetValue(0), _keyType, null);
            }
        }

        await reader.CloseAsync();
    }

    private NpgsqlBatchCommand InsertOf(List<object?[]> rows)
    {
        var (insert, hasArray) = (new NpgsqlBatchCommand(_insert), false);
        for (var index = 0; index < _columns.Length; index++)
        {
            // Arrays that end early are filled up with nulls, so a column of nulls needs none, if another has one.
            var isNeeded = rows.Exists(row => row[index] is not null) || (!hasArray && index == _columns.Length - 1);
            insert.Parameters.Add(_columns[index].ArrayOf(isNeeded ? rows : [], index));
            hasArray |= isNeeded;
        }

        insert.Parameters.Add(new NpgsqlParameter<long> { TypedValue = rows.Count });
        return insert;
    }

    private bool HasUniqueValue(PlainRow row) =>
        Array.Exists(_unique, index => _properties[row.Type][index] is { } own && row.ValueOf(own) is not null);

    internal sealed record Insert(List<object?[]> Rows)
    {
        public object[] Keys { get; } = new object[Rows.Count];
    }

    internal sealed record Update(string Text, List<(PlainColumn Column, object? Value)> Values)
    {
        /// <summary>How many it changed.</summary>
        public ulong Rows { get; set; }
    }
}
