using System.Data.Common;
using System.Globalization;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage.Times;

/// <summary>
/// Orders the times that SQLite keeps as text by the instants that they are read as. As text, another program's
/// <c>2019-05-06T07:08:00+02:00</c> would be out of place among EF's.
/// </summary>
internal static class TimeCollation
{
    private const string Name = "PROTOHIERARCHY_TIME";

    private static readonly ConditionalWeakTable<DbConnection, object> s_connections = [];

    /// <summary>A key stays text, since two spellings are two rows.</summary>
    public static bool Applies(IProperty? column) =>
        column?.GetTypeMapping() is RelationalTypeMapping { Converter: null } mapping
        && mapping.ClrType == typeof(DateTime)
        && !column.IsKey()
        && !column.IsForeignKey();

    public static bool IsNeededBy(IModel model) =>
        model.GetEntityTypes().SelectMany(type => type.GetFlattenedProperties()).Any(Applies);

    public static Expression Apply(Expression time) =>
        Expression.Call(
            typeof(RelationalDbFunctionsExtensions),
            nameof(RelationalDbFunctionsExtensions.Collate),
            [time.Type],
            Expression.Constant(EF.Functions),
            time,
            Expression.Constant(Name)
        );

    /// <summary>The library references no driver, so it calls by name.</summary>
    public static void AddTo(DbConnection connection, TimeZoneInfo zone)
    {
        if (s_connections.TryAdd(connection, Name))
        {
            Comparison<string> compare = (left, right) =>
                IsInEfFormat(left) && IsInEfFormat(right)
                    ? string.CompareOrdinal(left, right)
                    : TicksOf(left, zone).CompareTo(TicksOf(right, zone));
            connection
                .GetType()
                .GetMethod("CreateCollation", [typeof(string), typeof(Comparison<string>)])!
                .Invoke(connection, [Name, compare]);
        }
    }

    private static bool IsInEfFormat(string text) =>
        text is [_, _, _, _, '-', _, _, '-', _, _, ' ', _, _, ':', _, _, ':', _, >= '0' and <= '9', ..]
        && (
            text.Length == 19
            || (
                text[19] == '.'
                && text.Length <= 27
                && text[^1] is >= '1' and <= '9'
                && !text.AsSpan(20).ContainsAnyExceptInRange('0', '9')
            )
        );

    /// <summary>It must not throw, since SQLite calls it. Text that is no time comes last, and fails when it is read.</summary>
    private static long TicksOf(string text, TimeZoneInfo zone) =>
        !DateTime.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time)
            ? long.MaxValue
        : time.Kind == DateTimeKind.Utc ? time.Ticks + zone.GetUtcOffset(time).Ticks
        : time.Ticks;
}
