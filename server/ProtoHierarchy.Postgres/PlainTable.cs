using System.Data.Common;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A table of plain rows that the database numbers, and the one INSERT that takes any number of them.</summary>
internal sealed class PlainTable
{
    /// <summary>A database may have more than its model says. With any of this, one statement is not the same as many.</summary>
    private const string IsPlainInCatalog = """
        SELECT relkind = 'r' AND NOT relhasrules AND NOT relrowsecurity
          AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = own.oid AND NOT tgisinternal)
          AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND confrelid = own.oid)
          AND NOT EXISTS (
            SELECT FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
            WHERE attrelid = own.oid AND attname::text = ANY ($2) AND (atthasdef OR attidentity <> '' OR typtype = 'd'))
        FROM pg_class own WHERE oid = to_regclass($1)
        """;

    /// <summary>How long the catalog is trusted, in milliseconds. A migration may run while the server does.</summary>
    private const int Trust = 10_000;

    private readonly string _name;
    private readonly string _insert;
    private readonly ArrayColumn[] _columns;
    private readonly Dictionary<IEntityType, IProperty?[]> _properties;
    private readonly int[] _unique;
    private readonly string[] _ofSomeClasses;
    private long _trustedUntil;
    private bool _isAsModelled;

    private PlainTable(
        IProperty key,
        ITable table,
        ArrayColumn[] columns,
        Dictionary<IEntityType, IProperty?[]> properties
    )
    {
        (Key, _columns, _properties, Shared) = (key, columns, properties, new(this));
        _name = table.Schema is null ? Quote(table.Name) : $"{Quote(table.Schema)}.{Quote(table.Name)}";
        var (names, arrays) = (
            columns.Select(column => Quote(column.Column.Name)),
            columns.Select((_, index) => $"unnest(${index + 1})")
        );
        _insert =
            $"INSERT INTO {_name} ({string.Join(", ", names)}) SELECT {string.Join(", ", arrays)} RETURNING {Quote(table.FindColumn(key)!.Name)}";
        _unique = [.. Enumerable.Range(0, columns.Length).Where(index => PlainRows.IsUnique(columns[index].Column))];

        // EF leaves out the columns of other classes, where this statement has nulls.
        _ofSomeClasses =
        [
            .. columns
                .Where((_, index) => properties.Values.Any(own => own[index] is null))
                .Select(column => column.Column.Name),
        ];
    }

    public IProperty Key { get; }

    public SharedInserts Shared { get; }

    /// <summary>Null unless every class of the hierarchy is plain, and all are in one table.</summary>
    public static PlainTable? Of(IEntityType root)
    {
        var key = root.FindPrimaryKey()!.Properties[0];
        var mappings = root.GetDerivedTypesInclusive().Select(PlainRows.MappingOf).ToList();
        if (
            mappings[0]?.Table is not { } table
            || mappings.Exists(mapping => mapping?.Table != table)
            || PlainRows.RefersToItself(table)
            || (key.ClrType != typeof(long) && key.ClrType != typeof(int) && key.ClrType != typeof(Guid))
        )
        {
            return null;
        }

        var columns = table.Columns.Where(column => column != table.FindColumn(key)).Select(ArrayColumn.Of).ToArray();
        return columns.Length == 0 || columns.Contains(null)
            ? null
            : new(
                key,
                table,
                columns!,
                mappings.ToDictionary(
                    mapping => (IEntityType)mapping!.TypeBase,
                    mapping =>
                        Array.ConvertAll(columns, column =>
                            mapping!.ColumnMappings.FirstOrDefault(own => own.Column == column!.Column)?.Property
                        )
                )
            );
    }

    /// <summary>If one statement for several rows breaks a unique index, it cannot say which row did, and EF can.</summary>
    public bool CanInsert(IList<IUpdateEntry> entries) =>
        entries.All(entry =>
            entry.HasTemporaryValue(Key)
            && (
                entries.Count == 1
                || !_unique.Any(index =>
                    _properties[entry.EntityType][index] is { } own && entry.GetCurrentProviderValue(own) is not null
                )
            )
        );

    public async ValueTask<bool> IsAsModelledAsync(
        IRelationalConnection connection,
        CancellationToken cancellationToken
    )
    {
        if (Environment.TickCount64 < Volatile.Read(ref _trustedUntil))
        {
            return _isAsModelled;
        }

        await connection.OpenAsync(cancellationToken);
        try
        {
            await using var command = new NpgsqlCommand(IsPlainInCatalog, (NpgsqlConnection)connection.DbConnection);
            command.Parameters.Add(new() { Value = _name });
            command.Parameters.Add(new() { Value = _ofSomeClasses });
            _isAsModelled = await command.ExecuteScalarAsync(cancellationToken) is true;
            Volatile.Write(ref _trustedUntil, Environment.TickCount64 + Trust);
            return _isAsModelled;
        }
        finally
        {
            await connection.CloseAsync();
        }
    }

    public object?[] ValuesOf(IUpdateEntry entry)
    {
        var entity = entry.ToEntityEntry().Entity;
        return Array.ConvertAll(_properties[entry.EntityType], own =>
            own is null ? null : PlainRows.ValueOf(entry, entity, own)
        );
    }

    /// <summary>Adds the INSERT to a batch and runs that. The keys are in the order of the rows, and given once all is done.</summary>
    public async Task<List<object>> InsertAsync(
        NpgsqlBatch batch,
        List<object?[]> rows,
        CancellationToken cancellationToken
    )
    {
        var insert = new NpgsqlBatchCommand(_insert);
        for (var index = 0; index < _columns.Length; index++)
        {
            insert.Parameters.Add(_columns[index].ParameterOf(rows, index));
        }

        batch.BatchCommands.Add(insert);
        await using DbDataReader reader = await batch.ExecuteReaderAsync(cancellationToken);
        var keys = new List<object>(rows.Count);
        for (var earlier = 1; earlier < batch.BatchCommands.Count; earlier++)
        {
            await reader.NextResultAsync(cancellationToken);
        }

        while (await reader.ReadAsync(cancellationToken))
        {
            keys.Add(Convert.ChangeType(reader.GetValue(0), Key.ClrType, null));
        }

        // Outside a transaction, this is what waits for the commit.
        await reader.CloseAsync();
        return keys.Count == rows.Count
            ? keys
            : throw new InvalidOperationException($"A new trigger or rule on {_name} dropped rows.");
    }

    private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";
}
