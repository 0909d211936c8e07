using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>A column whose values for many rows can travel as one array, and arrive as they would one by one.</summary>
internal sealed class ArrayColumn(IColumn column, ArrayColumn.Packer pack)
{
    private static readonly Dictionary<(Type, string), Packer> s_packers = new()
    {
        [(typeof(string), "text")] = Of<string?>("text"),
        [(typeof(string), "character varying")] = Of<string?>("character varying"),
        [(typeof(bool), "boolean")] = Of<bool?>("boolean"),
        [(typeof(short), "smallint")] = Of<short?>("smallint"),
        [(typeof(int), "integer")] = Of<int?>("integer"),
        [(typeof(long), "bigint")] = Of<long?>("bigint"),
        [(typeof(double), "double precision")] = Of<double?>("double precision"),
        [(typeof(decimal), "numeric")] = Of<decimal?>("numeric"),
        [(typeof(Guid), "uuid")] = Of<Guid?>("uuid"),
        [(typeof(DateOnly), "date")] = Of<DateOnly?>("date"),
        [(typeof(DateTime), "timestamp with time zone")] = Of<DateTime?>("timestamp with time zone"),
        [(typeof(DateTime), "timestamp without time zone")] = Of<DateTime?>("timestamp without time zone"),
    };

    internal delegate NpgsqlParameter Packer(List<object?[]> rows, int place);

    public IColumn Column => column;

    /// <summary>Null for a type that this is not tested on.</summary>
    public static ArrayColumn? Of(IColumn column) =>
        column
            .PropertyMappings.Select(own => (PlainRows.StoredTypeOf(own), own.TypeMapping.StoreTypeNameBase))
            .Distinct()
            .ToList()
            is [var type]
        && s_packers.TryGetValue(type, out var pack)
            ? new(column, pack)
            : null;

    public NpgsqlParameter ParameterOf(List<object?[]> rows, int place) => pack(rows, place);

    private static Packer Of<T>(string type)
    {
        var name = $"{type}[]";
        return (rows, place) =>
        {
            var values = new T[rows.Count];
            for (var index = 0; index < values.Length; index++)
            {
                values[index] = (T)rows[index][place]!;
            }

            return new NpgsqlParameter<T[]> { TypedValue = values, DataTypeName = name };
        };
    }
}
