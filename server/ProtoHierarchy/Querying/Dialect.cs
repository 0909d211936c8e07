using System.Globalization;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying.Totals;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy.Querying;

/// <summary>
/// How each database compares, sorts and joins. Text compares by its column's collation, and on InMemory, which would
/// go by culture, by <see cref="CodePointText"/>.
/// </summary>
internal sealed class Dialect(DatabaseInfo database, TimeZoneInfo? zone)
{
    /// <summary>MySQL sorts by a text's first 1,024 bytes but compares all of it, and a character takes up to four.</summary>
    private const int SortedByMySql = 250;

    private static readonly UriToStringConverter s_uris = new();

    private readonly Provider _provider = database.Provider;
    private readonly bool _inMemory = database.Provider == Provider.InMemory;

    private readonly bool _hasTextTimes =
        database.Provider == Provider.Sqlite && TimeCollation.IsNeededBy(database.Model);

    public TextSearch Search { get; } = new(database.Provider);

    /// <inheritdoc cref="IShortcut.PrefersConstant"/>
    public Func<object, bool> PrefersConstant { get; init; } = _ => false;

    /// <summary>Whether it reads the parts of a UNION ALL in turn, and takes a LIMIT in each and one with no order over all.</summary>
    public bool SeeksRuns => _provider is Provider.Sqlite or Provider.Postgres && !database.RefusesUnorderedLimits;

    /// <summary>Whether an ascending order has the unset values last by itself, so that one pass over an index gives all.</summary>
    public bool SortsUnsetLast => database.SortsNullsLast;

    /// <summary>PostgreSQL takes a LIMIT that is a parameter for a tenth of the table, and SQLite prepares the statement again for it.</summary>
    public bool NeedsFixedLimit => _provider is Provider.Postgres or Provider.Sqlite;

    /// <summary>PostgreSQL keeps a prepared plan for a list of ten values. For a shorter one it plans anew each time.</summary>
    public int ShortestList => _provider == Provider.Postgres ? 10 : 0;

    /// <summary>SQLite takes a test for null beside a range for a second filter, and then searches an index for nearly all rows.</summary>
    public bool OrdersWithoutNullTest => _provider == Provider.Sqlite && !database.UsesRelationalNulls;

    /// <summary>Whether it has no indexes, so that every query and subquery reads the whole table.</summary>
    public bool AlwaysScans => _inMemory;

    /// <summary>Whether a subquery in a join can refer to the rows that it is joined to.</summary>
    public bool JoinsLaterally => _provider == Provider.Postgres;

    /// <summary>Inside JSON, MySQL's provider takes an object or a list for null.</summary>
    public bool CanEnter(ObjectField value) =>
        value.Comparability != Comparability.None
        && !(
            _provider == Provider.MySql
            && value.Parts.Mapped!.IsMappedToJson()
            && (value.IsList || value.Member.Mapped!.DeclaringType.IsMappedToJson())
        );

    public bool MayHoldUnknownClasses(ResourceModel resource) => !_inMemory && resource.MayHaveUnknownClasses;

    /// <summary>
    /// Whether a row is, or is not, of one of the resource's classes. Nearly all are, but a planner might search by
    /// the class's index, so the test is inside a CASE. That also makes a NULL count as no known class.
    /// </summary>
    public static Expression IsOfKnownClass(ResourceModel resource, Expression row, bool expected)
    {
        var known = resource
            .Classes.Where(type => type.Flat.IsConcrete)
            .Select(type => Subclasses.IsExactly(row, type.Entity.ClrType))
            .Aggregate(Expression.OrElse);
        return expected ? known.Enclosed() : Expression.Not(known.Enclosed());
    }

    public Expression Compare(ExpressionType comparison, Expression left, Expression right)
    {
        // Otherwise the narrower side is widened: C# cannot order bytes, and see Operand.
        var type =
            right.Type.WithoutNull() == typeof(byte) || right.Type.WithoutNull() == typeof(sbyte) ? typeof(int?)
            : right.Type == typeof(double) ? typeof(double?)
            : right.CanBeNull() ? right.Type
            : left.Type;
        if (type != typeof(string) || comparison is ExpressionType.Equal or ExpressionType.NotEqual)
        {
            return Operators.Apply(comparison, left.As(type), right.As(type));
        }

        var order = Expression.Call(
            _inMemory ? typeof(CodePointText) : typeof(string),
            nameof(string.Compare),
            [],
            left,
            right
        );
        return Expression.MakeBinary(comparison, order, Expression.Constant(0));
    }

    /// <summary>MySQL reads the 4.1 of a parameter as a double, which the float 4.1 in a column does not equal.</summary>
    public object Operand(object value) =>
        _provider == Provider.MySql && value is float number ? (double)number : value;

    /// <summary>Whether the column can hold times that differ by less than the microsecond that callers see.</summary>
    public bool KeepsTicks(IProperty column) =>
        column.IsTime()
        && _provider is not (Provider.Postgres or Provider.MySql)
        && column.GetTypeMapping() is not MicrosecondTimeMapping
        && !column.RoundsTimes();

    public Expression SortValue(Expression value) =>
        _inMemory && value.Type == typeof(string)
            ? Expression.Call(typeof(CodePointText), nameof(CodePointText.Of), [], value)
            : value;

    /// <summary>A column's value, or one to compare it with, in a form whose order the database knows.</summary>
    public Expression Orderable(Expression value, IProperty? column)
    {
        var type = value.Type.WithoutNull();
        if (_provider == Provider.Sqlite && TimeCollation.Applies(column))
        {
            return TimeCollation.Apply(value);
        }

        if (_provider == Provider.Sqlite && type == typeof(ulong))
        {
            // SQLite keeps the upper half as negative numbers.
            var (signed, least) = (value.As(typeof(long?)), Expression.Constant(long.MinValue, typeof(long?)));
            return Expression.Condition(
                Expression.LessThan(signed, Expression.Constant(0L, typeof(long?))),
                Expression.Subtract(signed, least),
                Expression.Add(signed, least)
            );
        }

        return
            _inMemory
            && !Operators.Order(type)
            && type != typeof(string)
            && !type.IsEnum
            && ConverterOf(type, column) is { } converter
            ? Converted(value, converter)
            : value;
    }

    /// <summary>Whether its own sum of a column is that of the values that are read.</summary>
    public bool CanAdd(IProperty column) =>
        IsAsRead(column)
        && !column.ClrType.WithoutNull().IsEnum
        && Type.GetTypeCode(column.ClrType.WithoutNull()) switch
        {
            // SQLite has no such type, and EF's sum for it rounds.
            TypeCode.Decimal => column.GetRelationalTypeMapping().StoreTypeNameBase is "numeric" or "decimal"
                && _provider != Provider.Sqlite,
            var type => type is (>= TypeCode.SByte and <= TypeCode.Double) and not TypeCode.UInt64,
        };

    /// <summary>The same for its least and greatest value, of what <see cref="AsSpelt"/> gives.</summary>
    public bool CanRank(IProperty column) =>
        column.ClrType.WithoutNull() switch
        {
            _ when column.GetTypeMapping() is MicrosecondTimeMapping => true,
            _ when !IsAsRead(column) => false,
            var type when type == typeof(string) => Search.HasCodePointOrder(column),
            var type when type == typeof(decimal) || type == typeof(DateOnly) || column.IsTime() => _provider
                != Provider.Sqlite,
            _ => CanAdd(column),
        };

    /// <summary>A column's value in a form in which texts are equal only if they are spelt alike, where it has one.</summary>
    public Expression AsSpelt(Expression value, IProperty column) =>
        column.ClrType == typeof(string) && IsAsRead(column) && Search.HasCodePointOrder(column)
            ? Search.ByCodePoint(value)
            : value;

    /// <summary>Makes the bytes of a text, where only those tell it from one in another letter case. Otherwise null.</summary>
    public Func<Expression, Expression>? BytesOf(IProperty column) =>
        _provider is Provider.MySql or Provider.SqlServer && column.GetTypeMapping().StoredType() == typeof(string)
            // MariaDB takes the bytes of a whole longtext for none.
            ? text =>
                SortedPart([column], text.As(typeof(object)).As(typeof(string))).As(typeof(object)).As(typeof(byte[]))
            : null;

    /// <summary>Null where only .NET can tell the instant of a stored time.</summary>
    public UtcDays? DaysOf(IProperty column)
    {
        var isShifted =
            (zone?.Equals(TimeZoneInfo.Utc) == false && TimeZones.IsOpenIn(column.ClrType, column))
            || (AppContext.TryGetSwitch("Npgsql.EnableLegacyTimestampBehavior", out var isLocal) && isLocal);
        return _provider switch
        {
            _ when isShifted || !column.IsTime() => null,
            _ when column.GetTypeMapping() is MicrosecondTimeMapping => UtcDays.OfMicroseconds,
            _ when !IsAsRead(column) || column.RoundsTimes() => null,
            Provider.Postgres => UtcDays.Native,
            Provider.MySql or Provider.SqlServer when column.ClrType.WithoutNull() == typeof(DateTime) =>
                UtcDays.Native,
            _ => null,
        };
    }

    /// <summary>Gives a context's connection what <see cref="Orderable"/> needs.</summary>
    public void Prepare(DbContext context)
    {
        if (_hasTextTimes)
        {
            TimeCollation.AddTo(context.Database.GetDbConnection(), zone ?? TimeZoneInfo.Utc);
        }
    }

    /// <summary>The text that a value is stored as.</summary>
    public Expression AsText(Expression value, ValueCodec codec) =>
        value.Type == typeof(string) ? value
        : _inMemory ? Converted(value, codec.Converter ?? s_uris)
        : value.As(typeof(object)).As(typeof(string));

    /// <summary>As much of a key's value as the database sorts by.</summary>
    public Expression SortedPart(IReadOnlyList<IProperty> columns, Expression value) =>
        _provider == Provider.MySql
        && value.Type == typeof(string)
        && columns.Any(column => !column.IsKey() && column.GetMaxLength() is null or > SortedByMySql)
            ? Expression.Call(
                value,
                nameof(string.Substring),
                [],
                Expression.Constant(0),
                Expression.Constant(SortedByMySql)
            )
            : Orderable(value, columns is [var first, ..] ? first : null);

    /// <summary>
    /// Where a value may be stored in a form that EF would not write, a test for whether a column holds some form of a
    /// value. Null for other keys.
    /// </summary>
    public Func<Expression, Expression, Expression>? LikenessOf(IReadOnlyList<IProperty> columns)
    {
        static Expression<Func<T, T, bool>> Test<T>(Expression<Func<T, T, bool>> test) => test;

        LambdaExpression? test = (_provider, columns is [var column, ..] ? column.GetTypeMapping() : null) switch
        {
            (Provider.Sqlite or Provider.MySql, { Converter: null } mapping) when mapping.ClrType == typeof(float) =>
                Test<float>((stored, value) => Math.Abs(stored - value) <= Math.Abs(stored) / 100_000),
            _ => null,
        };
        return test is null ? null : (stored, value) => test.Inline(stored, value);
    }

    /// <summary>
    /// The results of a query that sorts by a decimal. On SQLite EF does that by parsing each with the current
    /// culture, inside a native call, where the exception for a point in place of a comma ends the process.
    /// </summary>
    public IAsyncEnumerable<object> SortingDecimals(IAsyncEnumerable<object> rows) =>
        _provider == Provider.Sqlite ? WithInvariantNumbersAsync(rows, CancellationToken.None) : rows;

    private bool IsAsRead(IProperty column) => !_inMemory && column.GetTypeMapping().Converter is null;

    private static ValueConverter? ConverterOf(Type type, IProperty? column) =>
        type == typeof(Uri) ? s_uris
        : column?.ClrType.WithoutNull() == type ? column.GetTypeMapping().Converter
        : null;

    private static MethodCallExpression Converted(Expression value, ValueConverter converter) =>
        Expression.Call(
            typeof(Dialect),
            nameof(Convert),
            [converter.ProviderClrType.OrNull()],
            Expression.Constant(converter, typeof(ValueConverter)),
            value.As(typeof(object))
        );

    private static T Convert<T>(ValueConverter converter, object? value) => (T)converter.ConvertToProvider(value)!;

    private static async IAsyncEnumerable<object> WithInvariantNumbersAsync(
        IAsyncEnumerable<object> rows,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var culture = (CultureInfo)CultureInfo.CurrentCulture.Clone();
        culture.NumberFormat = NumberFormatInfo.InvariantInfo;
        await using var reader = rows.GetAsyncEnumerator(cancellationToken);

        // The culture is back to the caller's after each step, as it is after any async method.
        async Task<bool> NextAsync()
        {
            CultureInfo.CurrentCulture = culture;
            return await reader.MoveNextAsync();
        }

        while (await NextAsync())
        {
            yield return reader.Current;
        }
    }
}
