using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A table of plain rows: what goes into its columns when they are inserted or updated.</summary>
internal sealed class PlainTable
{
    private readonly string _name;
    private readonly PlainColumn _key;
    private readonly PlainColumn[] _columns;

    /// <summary>For each class, its property in each column, if it has one.</summary>
    private readonly Dictionary<IEntityType, IProperty?[]> _properties;

    /// <summary>For each unique index, the places of the columns in which a row must have values to break it.</summary>
    private readonly int[][] _unique;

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
            .. table
                .Indexes.Where(index => index.IsUnique)
                .Select(index =>
                    index.MappedIndexes.Any(own => own["Npgsql:NullsDistinct"] is false) ? [] : index.Columns
                )
                .Concat(table.UniqueConstraints.Select(unique => unique.Columns))
                .Where(columns => !columns.Contains(_key.Column))
                .Select(columns =>
                    columns.Select(column => Array.FindIndex(_columns, own => own.Column == column)).ToArray()
                ),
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
        Inserts = new(
            mostAtOnce: 1,
            Check,
            new InsertStatement(_name, _key, key.ClrType, _columns, Check).SendAsync,
            insert => insert.Keys
        );
        Updates = new(
            mostAtOnce: 4,
            Check,
            (batch, updates, token) => UpdateStatement.SendAsync(batch, updates, Check, token),
            update => update.Rows == 1 ? [] : null
        );
    }

    public TableCheck Check { get; }

    /// <summary>A group is one statement, so the larger the better.</summary>
    public SharedWrites<InsertStatement.Rows> Inserts { get; }

    /// <summary>Each stays a statement, and one connection would keep them all to one core of the database.</summary>
    public SharedWrites<UpdateStatement> Updates { get; }

    /// <summary>If one statement for several rows breaks a unique index, it cannot say which row did, and EF can.</summary>
    public bool CanInsert(List<IUpdateEntry> rows) =>
        rows.TrueForAll(row => row.LacksKey() && (rows.Count == 1 || !HasUniqueValue(row)));

    public InsertStatement.Rows InsertOf(List<IUpdateEntry> rows)
    {
        var arrays = new Array?[_columns.Length];
        for (var index = 0; index < rows.Count; index++)
        {
            var properties = _properties[rows[index].EntityType];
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

    public UpdateStatement? UpdateOf(IUpdateEntry row) =>
        UpdateStatement.Of(
            _name,
            _key,
            [.. _columns.Zip(_properties[row.EntityType]).Where(own => own.Second is not null)!],
            row
        );

    private bool HasUniqueValue(IUpdateEntry row) =>
        Array.Exists(_unique, places =>
            Array.TrueForAll(places, place =>
                _properties[row.EntityType][place] is { } own && row.ValueOf(own) is not null
            )
        );
}
