using System.Text;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.EntityFrameworkCore.ValueGeneration;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A table of plain rows: the one INSERT that takes any number of them, and the UPDATE of one.</summary>
internal sealed class PlainTable
{
    private readonly string _name;
    private readonly string _insert;
    private readonly PlainColumn _key;
    private readonly PlainColumn[] _columns;

    /// <summary>For each class, its property in each column, if it has one.</summary>
    private readonly Dictionary<IEntityType, IProperty?[]> _properties;

    private readonly int[] _unique;
    private bool? _needsNoTracking;

    public PlainTable(IEntityType root)
    {
        var mappings = root.GetDerivedTypesInclusive().Select(type => PlainRows.MappingOf(type)!).ToList();
        var (table, key) = (mappings[0].Table, root.FindPrimaryKey()!.Properties[0]);
        var all = table.Columns.Select(column => PlainColumn.Of(column)!).ToList();
        (Key, Inserts, Updates) = (key, new(this, mostAtOnce: 1), new(this, mostAtOnce: 4));
        _key = all.First(column => column.Column == table.FindColumn(key));
        _columns = [.. all.Except([_key])];
        _properties = mappings.ToDictionary(
            mapping => (IEntityType)mapping.TypeBase,
            mapping =>
                Array.ConvertAll(_columns, column =>
                    mapping.ColumnMappings.FirstOrDefault(own => own.Column == column.Column)?.Property
                )
        );
        _name = string.Join('.', new[] { table.Schema, table.Name }.OfType<string>().Select(PlainColumn.Quote));
        var names = string.Join(", ", _columns.Select(column => column.Name));
        var arrays = string.Join(", ", _columns.Select((_, index) => $"unnest(${index + 1})"));
        _insert = $"INSERT INTO {_name} ({names}) SELECT {arrays} RETURNING {_key.Name}";
        _unique = [.. Enumerable.Range(0, _columns.Length).Where(index => PlainRows.IsUnique(_columns[index].Column))];
        Check = new(
            _name,
            [
                .. _columns
                    .Where((_, index) => _properties.Values.Any(own => own[index] is null))
                    .Select(column => column.Column.Name),
            ]
        );
    }

    public IProperty Key { get; }

    public TableCheck Check { get; }

    /// <summary>A group is one statement, so the larger the better.</summary>
    public SharedWrites Inserts { get; }

    /// <summary>Each stays a statement, and one connection would keep them all to one core of the database.</summary>
    public SharedWrites Updates { get; }

    /// <summary>If one statement for several rows breaks a unique index, it cannot say which row did, and EF can.</summary>
    public bool CanInsert(IList<IUpdateEntry> entries) =>
        entries.All(entry =>
            entry.EntityState == EntityState.Added
            && entry.HasTemporaryValue(Key)
            && (entries.Count == 1 || !HasUniqueValue(entry))
        );

    /// <summary>The same for entities that are not tracked, which must also have no use for it.</summary>
    public bool CanInsertUntracked(DbContext context, List<(IEntityType Type, object Entity)> rows)
    {
        var root = (IEntityType)Key.DeclaringType;
        _needsNoTracking ??=
            Untracked.CanBe(root)
            && Key.ValueGenerated == ValueGenerated.OnAdd
            && context.GetService<IValueGeneratorSelector>().TrySelect(Key, root, out var generator)
            && generator?.GeneratesTemporaryValues == true;
        return _needsNoTracking.Value
            && rows.TrueForAll(row =>
                Key.GetGetter().HasSentinelValue(row.Entity)
                && Untracked.IsAlone(row.Type, row.Entity)
                && (rows.Count == 1 || !HasUniqueValue(row.Type, row.Entity))
            );
    }

    public object?[] ValuesOf(IEntityType type, object entity) =>
        Array.ConvertAll(_properties[type], own => own is null ? null : ValueOf(type, entity, own));

    public object?[] ValuesOf(IUpdateEntry entry)
    {
        var entity = entry.ToEntityEntry().Entity;
        return Array.ConvertAll(_properties[entry.EntityType], own =>
            own is null ? null : PlainRows.ValueOf(entry, entity, own)
        );
    }

    public NpgsqlBatchCommand InsertOf(List<object?[]> rows)
    {
        var (insert, hasArray) = (new NpgsqlBatchCommand(_insert), false);
        for (var index = 0; index < _columns.Length; index++)
        {
            // Arrays that end early are filled up with nulls, so a column of nulls needs none, if another has one.
            var isNeeded = rows.Exists(row => row[index] is not null) || (!hasArray && index == _columns.Length - 1);
            insert.Parameters.Add(_columns[index].ArrayOf(isNeeded ? rows : [], index));
            hasArray |= isNeeded;
        }

        return insert;
    }

    /// <summary>The keys that such an INSERT gives, in the order of its rows. Outside a transaction, this waits for the commit.</summary>
    public async Task<List<object>> ReadKeysAsync(
        NpgsqlDataReader reader,
        int rows,
        CancellationToken cancellationToken
    )
    {
        var keys = new List<object>(rows);
        while (keys.Count < rows && await reader.ReadAsync(cancellationToken))
        {
            keys.Add(Convert.ChangeType(reader.GetValue(0), Key.ClrType, null));
        }

        await reader.CloseAsync();
        return keys.Count == rows
            ? keys
            : throw new InvalidOperationException($"A new trigger or rule on {_name} dropped rows.");
    }

    /// <summary>Null if no column is to change.</summary>
    public NpgsqlBatchCommand? UpdateOf(IUpdateEntry entry)
    {
        var (update, text) = (new NpgsqlBatchCommand(), new StringBuilder("UPDATE ").Append(_name));
        void Add(string before, PlainColumn column, string sign, object? value)
        {
            update.Parameters.Add(column.ParameterOf(value));
            text.Append(before).Append(column.Name).Append(sign).Append('$').Append(update.Parameters.Count);
        }

        var (entity, properties) = (entry.ToEntityEntry().Entity, _properties[entry.EntityType]);
        for (var index = 0; index < properties.Length; index++)
        {
            if (properties[index] is { } own && entry.IsModified(own))
            {
                Add(
                    update.Parameters.Count == 0 ? " SET " : ", ",
                    _columns[index],
                    " = ",
                    PlainRows.ValueOf(entry, entity, own)
                );
            }
        }

        if (update.Parameters.Count == 0)
        {
            return null;
        }

        Add(" WHERE ", _key, " = ", entry.GetOriginalProviderValue(Key));
        for (var index = 0; index < properties.Length; index++)
        {
            if (properties[index] is { IsConcurrencyToken: true } token)
            {
                Add(" AND ", _columns[index], " IS NOT DISTINCT FROM ", entry.GetOriginalProviderValue(token));
            }
        }

        update.CommandText = text.ToString();
        return update;
    }

    private static object? ValueOf(IEntityType type, object entity, IProperty property)
    {
        var value = property.IsShadowProperty()
            ? type.GetDiscriminatorValue()
            : property.GetGetter().GetClrValue(entity);
        return property.GetTypeMapping().Converter is { } converter ? converter.ConvertToProvider(value) : value;
    }

    private bool HasUniqueValue(IEntityType type, object entity) =>
        Array.Exists(_unique, index => _properties[type][index] is { } own && ValueOf(type, entity, own) is not null);

    private bool HasUniqueValue(IUpdateEntry entry) =>
        Array.Exists(_unique, index =>
            _properties[entry.EntityType][index] is { } own && entry.GetCurrentProviderValue(own) is not null
        );
}
