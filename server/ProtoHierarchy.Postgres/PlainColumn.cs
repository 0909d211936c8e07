using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using ProtoHierarchy.Model.Values;
using static ProtoHierarchy.Storage.Shortcuts.PlainSaver;

namespace ProtoHierarchy.Postgres;

/// <summary>A column whose values the driver sends as it would for EF, alone or in an array.</summary>
internal sealed class PlainColumn(IColumn column, string type, PlainColumn.Packer pack)
{
    private static readonly Dictionary<(Type, string), Packer> s_packers = new()
    {
        [(typeof(string), "text")] = Pack<string?>,
        [(typeof(string), "character varying")] = Pack<string?>,
        [(typeof(string), "varchar")] = Pack<string?>,
        [(typeof(bool), "boolean")] = Pack<bool?>,
        [(typeof(short), "smallint")] = Pack<short?>,
        [(typeof(int), "integer")] = Pack<int?>,
        [(typeof(long), "bigint")] = Pack<long?>,
        [(typeof(float), "real")] = Pack<float?>,
        [(typeof(double), "double precision")] = Pack<double?>,
        [(typeof(decimal), "numeric")] = Pack<decimal?>,
        [(typeof(Guid), "uuid")] = Pack<Guid?>,
        [(typeof(DateOnly), "date")] = Pack<DateOnly?>,
        [(typeof(DateTimeOffset), "timestamp with time zone")] = Pack<DateTimeOffset?>,
        [(typeof(DateTime), "timestamp with time zone")] = Pack<DateTime?>,
        [(typeof(DateTime), "timestamp without time zone")] = Pack<DateTime?>,
    };

    private readonly string _arrayType = $"{type}[]";

    internal delegate NpgsqlParameter Packer(List<object?[]> rows, int place);

    public IColumn Column => column;

    public string Name { get; } = Quote(column.Name);

    /// <summary>Null for a type that this is not tested on.</summary>
    public static PlainColumn? Of(IColumn column) =>
        column
            .PropertyMappings.Select(own => (own.TypeMapping.StoredType(), own.TypeMapping.StoreTypeNameBase))
            .Distinct()
            .ToList()
            is [var type]
        && s_packers.TryGetValue(type, out var pack)
            ? new(column, type.StoreTypeNameBase, pack)
            : null;

    public NpgsqlParameter ParameterOf(object? value) => new() { Value = value ?? DBNull.Value, DataTypeName = type };

    public NpgsqlParameter ArrayOf(List<object?[]> rows, int place)
    {
        var array = pack(rows, place);
        array.DataTypeName = _arrayType;
        return array;
    }

    private static NpgsqlParameter<T[]> Pack<T>(List<object?[]> rows, int place)
    {
        var values = new T[rows.Count];
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = (T)rows[index][place]!;
        }

        return new() { TypedValue = values };
    }
}
