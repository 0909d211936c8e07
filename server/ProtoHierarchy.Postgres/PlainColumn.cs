using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using ProtoHierarchy.Model.Values;
using static ProtoHierarchy.Storage.Shortcuts.PlainSaver;

namespace ProtoHierarchy.Postgres;

/// <summary>A column whose values the driver sends as it would for EF, alone or in an array.</summary>
internal abstract class PlainColumn(IColumn column, string type)
{
    private static readonly Dictionary<(Type, string), Func<IColumn, string, PlainColumn>> s_kinds = new()
    {
        [(typeof(string), "text")] = Make<string?>,
        [(typeof(string), "character varying")] = Make<string?>,
        [(typeof(string), "varchar")] = Make<string?>,
        [(typeof(bool), "boolean")] = Make<bool?>,
        [(typeof(short), "smallint")] = Make<short?>,
        [(typeof(int), "integer")] = Make<int?>,
        [(typeof(long), "bigint")] = Make<long?>,
        [(typeof(float), "real")] = Make<float?>,
        [(typeof(double), "double precision")] = Make<double?>,
        [(typeof(decimal), "numeric")] = Make<decimal?>,
        [(typeof(Guid), "uuid")] = Make<Guid?>,
        [(typeof(DateOnly), "date")] = Make<DateOnly?>,
        [(typeof(DateTimeOffset), "timestamp with time zone")] = Make<DateTimeOffset?>,
        [(typeof(DateTime), "timestamp with time zone")] = Make<DateTime?>,
        [(typeof(DateTime), "timestamp without time zone")] = Make<DateTime?>,
    };

    private readonly string _arrayType = $"{type}[]";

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
            ? make(column, type.StoreTypeNameBase)
            : null;

    public NpgsqlParameter ParameterOf(object? value) => new() { Value = value ?? DBNull.Value, DataTypeName = type };

    /// <summary>Room for the values of so many rows, all null.</summary>
    public abstract Array NewArray(int rows);

    public abstract void Put(Array values, int row, object value);

    public abstract NpgsqlParameter ArrayOf(Array? values);

    private static Typed<T> Make<T>(IColumn column, string type) => new(column, type);

    private sealed class Typed<T>(IColumn column, string type) : PlainColumn(column, type)
    {
        public override Array NewArray(int rows) => new T[rows];

        public override void Put(Array values, int row, object value) => ((T[])values)[row] = (T)value;

        public override NpgsqlParameter ArrayOf(Array? values) =>
            new NpgsqlParameter<T[]> { TypedValue = (T[]?)values ?? [], DataTypeName = _arrayType };
    }
}
