using System.ComponentModel;
using System.Data.Common;
using System.Globalization;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.Json;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace ProtoHierarchy;

/// <summary>A SQLite column that holds a time as microseconds since 1970. It is public for EF's compiled models.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class MicrosecondTimeMapping : RelationalTypeMapping
{
    internal const string Remedy =
        "UseProtoHierarchy keeps SQLite's times as microseconds since 1970. For a database that was there first, remove it and call AddProtoHierarchy<TContext>() with no argument. Or give the property HasColumnType(\"TEXT\").";

    private MicrosecondTimeMapping(RelationalTypeMappingParameters parameters)
        : base(parameters) { }

    /// <summary>The mapping, with no conversion yet.</summary>
    public static MicrosecondTimeMapping Default { get; } =
        new(
            new(
                new CoreTypeMappingParameters(typeof(long), jsonValueReaderWriter: JsonInt64ReaderWriter.Instance),
                "INTEGER",
                StoreTypePostfix.None,
                System.Data.DbType.Int64
            )
        );

    /// <inheritdoc />
    public override Expression CustomizeDataReaderExpression(Expression expression) =>
        expression is MethodCallExpression { Object: { } reader, Arguments: [var ordinal] }
            ? Expression.Call(typeof(MicrosecondTimeMapping), nameof(Read), [], reader, ordinal)
            : expression;

    internal static CoreTypeMapping Of(ValueConverter converter) => Default.WithComposedConverter(converter);

    /// <inheritdoc />
    protected override RelationalTypeMapping Clone(RelationalTypeMappingParameters parameters) =>
        new MicrosecondTimeMapping(parameters);

    /// <summary>SQLite reads the text <c>2019-05-06</c> as the number 2019, so a time in 1970's first day gets a second look.</summary>
    private static long Read(DbDataReader reader, int ordinal)
    {
        var micros = reader.GetInt64(ordinal);
        if (micros is < 0 or > TimeSpan.MicrosecondsPerDay)
        {
            return micros;
        }

        var stored = Convert.ToString(reader.GetValue(ordinal), CultureInfo.InvariantCulture);
        return stored == micros.ToString(CultureInfo.InvariantCulture)
            ? micros
            : throw new InvalidOperationException(
                $"The column {reader.GetName(ordinal)} holds a time in another format. {Remedy}"
            );
    }
}
