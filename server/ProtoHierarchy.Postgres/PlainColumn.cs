using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using NpgsqlTypes;
using ProtoHierarchy.Model.Values;
using static ProtoHierarchy.Shortcuts.PlainSaver;

namespace ProtoHierarchy.Postgres;

/// <summary>A column whose values the driver sends as it would for EF, alone or in an array.</summary>
internal abstract class PlainColumn(IColumn column, NpgsqlDbType type)
{
    private static readonly Dictionary<(Type, string), Func<IColumn, PlainColumn>> s_kinds = new()
    {
        [(typeof(string), "text")] = SentAs<string?>(NpgsqlDbType.Text),
        [(typeof(string), "character varying")] = SentAs<string?>(NpgsqlDbType.Varchar),
        [(typeof(string), "varchar")] = SentAs<string?>(NpgsqlDbType.Varchar),
        [(typeof(bool), "boolean")] = SentAs<bool?>(NpgsqlDbType.Boolean),
        [(typeof(short), "smallint")] = SentAs<short?>(NpgsqlDbType.Smallint),
        [(typeof(int), "integer")] = SentAs<int?>(NpgsqlDbType.Integer),
        [(typeof(long), "bigint")] = SentAs<long?>(NpgsqlDbType.Bigint),
        [(typeof(float), "real")] = SentAs<float?>(NpgsqlDbType.Real),
        [(typeof(double), "double precision")] = SentAs<double?>(NpgsqlDbType.Double),
        [(typeof(decimal), "numeric")] = SentAs<decimal?>(NpgsqlDbType.Numeric),
        [(typeof(Guid), "uuid")] = SentAs<Guid?>(NpgsqlDbType.Uuid),
        [(typeof(DateOnly), "date")] = SentAs<DateOnly?>(NpgsqlDbType.Date),
        [(typeof(DateTimeOffset), "timestamp with time zone")] = SentAs<DateTimeOffset?>(NpgsqlDbType.TimestampTz),
        [(typeof(DateTime), "timestamp with time zone")] = SentAs<DateTime?>(NpgsqlDbType.TimestampTz),
        [(typeof(DateTime), "timestamp without time zone")] = SentAs<DateTime?>(NpgsqlDbType.Timestamp),
    };

    private readonly NpgsqlDbType _arrayType = NpgsqlDbType.Array | type;

    public IColumn Column => column;

    public string Name { get; } = Quote(column.Name);

    /// <summary>Null for a type that this is not tested on.</summary>
    public static PlainColumn? Of(IColumn column) =>
        column
            .PropertyMappings.Select(own => (own.TypeMapping.StoredType(), own.TypeMapping.StoreTypeNameBase))
            .Distinct()
            .ToList()
            is [var type]
        && s_kinds.TryGetValue(type, out var make)
            ? make(column)
            : null;

    public NpgsqlParameter ParameterOf(object? value) => new() { Value = value ?? DBNull.Value, NpgsqlDbType = type };

    /// <summary>Room for the values of so many rows, all null.</summary>
    public abstract Array NewArray(int rows);

    public abstract void Put(Array values, int row, object value);

    public abstract NpgsqlParameter ArrayOf(Array? values);

    private static Func<IColumn, PlainColumn> SentAs<T>(NpgsqlDbType type) => column => new Typed<T>(column, type);

    private sealed class Typed<T>(IColumn column, NpgsqlDbType type) : PlainColumn(column, type)
    {
        public override Array NewArray(int rows) => new T[rows];

        public override void Put(Array values, int row, object value) => ((T[])values)[row] = (T)value;

        public override NpgsqlParameter ArrayOf(Array? values) =>
            new NpgsqlParameter<T[]> { TypedValue = (T[]?)values ?? [], NpgsqlDbType = _arrayType };
    }
}
