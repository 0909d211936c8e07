using System.Collections;
using System.Net;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Values;

/// <summary>What a column's type and converter mean for its values.</summary>
internal static class StoredColumns
{
    private static readonly DateTime s_day = new(2001, 9, 30, 9, 0, 0, DateTimeKind.Utc);

    private static readonly int[] s_numbers = [1, 2, 9, 10, 100];

    /// <summary>Values in ascending order, to see what a converter makes of that.</summary>
    private static readonly Dictionary<Type, object[]> s_ascending = new()
    {
        [typeof(string)] = ["a", "ab", "abcd", "b", "ba", "y"],
        [typeof(DateTime)] = [s_day, s_day.AddDays(1), s_day.AddDays(100)],
        [typeof(DateTimeOffset)] =
        [
            .. new[] { 0, 1, 100 }.Select(days => (object)new DateTimeOffset(s_day).AddDays(days)),
        ],
        [typeof(DateOnly)] = [new DateOnly(2001, 9, 30), new DateOnly(2001, 10, 1), new DateOnly(2002, 1, 1)],
        [typeof(TimeOnly)] = [new TimeOnly(9, 0), new TimeOnly(10, 0), new TimeOnly(13, 0)],
        [typeof(TimeSpan)] =
        [
            TimeSpan.FromHours(9),
            TimeSpan.FromHours(23),
            TimeSpan.FromDays(2),
            TimeSpan.FromDays(10),
        ],
    };

    /// <summary>The type of the values that the database is given.</summary>
    public static Type StoredType(this CoreTypeMapping mapping) =>
        (mapping.Converter?.ProviderClrType ?? mapping.ClrType).WithoutNull();

    /// <summary>Whether EF sends no value for it, and reads the database's back.</summary>
    public static bool IsMadeByStore(this IProperty column) =>
        column.ValueGenerated == ValueGenerated.OnAddOrUpdate
        && column.GetBeforeSaveBehavior() != PropertySaveBehavior.Save;

    /// <summary>Whether the model declares one for any class of its hierarchy.</summary>
    public static bool HasTriggers(this IEntityType type) =>
        type.GetRootType().GetDerivedTypesInclusive().Any(other => other.GetDeclaredTriggers().Any());

    /// <summary>Whether the application converts it, and it is none of the usual numbers and times. To hash a text twice would spoil it.</summary>
    public static bool MayComeBackChanged(this IProperty column) =>
        column.GetValueConverter() is not null && !IsNumberOrTime(column.ClrType.WithoutNull());

    /// <summary>Whether two stored values may be read as one, as "Lent" and "LENT" are for an enum.</summary>
    public static bool MayHaveSeveralForms(this IProperty column) =>
        column.GetValueConverter() is not null || column.GetTypeMapping().StoredType() == typeof(string);

    public static bool ComesBackChanged(this IProperty column, object? value)
    {
        var converter = column.GetValueConverter()!;
        try
        {
            var back = converter.ConvertFromProvider(converter.ConvertToProvider(value));
            return !StructuralComparisons.StructuralEqualityComparer.Equals(value, back);
        }
        catch (Exception)
        {
            // It may refuse a value that it gave itself, and that the write left alone.
            return true;
        }
    }

    /// <summary>Whether saving a value that was read stores yet another each time, as hashing a hash does.</summary>
    public static bool DriftsIfSavedAgain(this IProperty column, object? read)
    {
        var converter = column.GetValueConverter()!;
        try
        {
            var stored = converter.ConvertToProvider(read);
            var again = converter.ConvertToProvider(converter.ConvertFromProvider(stored));
            return column.ComesBackChanged(read)
                && !StructuralComparisons.StructuralEqualityComparer.Equals(stored, again);
        }
        catch (Exception)
        {
            return true;
        }
    }

    /// <summary>Whether the application has told EF which values are the same, so that it may not save a change.</summary>
    public static bool HasOwnComparer(this IProperty column) =>
        column.GetValueComparer() is var comparer
        && comparer != column.GetTypeMapping().Comparer
        && (comparer as IInfrastructure<ValueComparer>)?.Instance != column.GetTypeMapping().Comparer;

    public static Comparability ComparabilityOf(this IProperty column, ValueCodec codec)
    {
        var mapping = column.GetTypeMapping();
        var stored = mapping.StoredType();
        return ((mapping as RelationalTypeMapping)?.StoreType) switch
        {
            _ when codec.ProtoType == typeof(ByteString) => Comparability.Presence,
            "json" or "jsonb" or "xml" => Comparability.Presence,

            // SQLite keeps these as text, which for the first starts with the local time.
            "TEXT" when stored == typeof(DateTimeOffset) => Comparability.Presence,
            "TEXT" when stored == typeof(TimeSpan) => Comparability.Equality,
            _ when codec.EntityType == typeof(IPAddress) => Comparability.Equality,
            _ => mapping.Converter is { } converter && codec.Choices is null
                ? ComparabilityOf(converter, codec.EntityType)
                : Comparability.Order,
        };
    }

    /// <summary>A converter may hide the order of its values, as one to text does for numbers, or their equality, as encryption does.</summary>
    private static Comparability ComparabilityOf(ValueConverter converter, Type type)
    {
        var isNumber = type == typeof(decimal) || (type.IsPrimitive && type != typeof(char));
        var values = isNumber
            ? [.. s_numbers.Select(number => Convert.ChangeType(number, type, null))]
            : s_ascending.GetValueOrDefault(type, []);
        try
        {
            var stored = Array.ConvertAll(values, value => converter.ConvertToProvider(value));
            if (
                stored is [var first, ..]
                && !StructuralComparisons.StructuralEqualityComparer.Equals(
                    first,
                    converter.ConvertToProvider(values[0])
                )
            )
            {
                return Comparability.Presence;
            }

            var keepsStarts =
                type != typeof(string)
                || (stored is [string start, string longer, ..] && longer.StartsWith(start, StringComparison.Ordinal));
            return keepsStarts && stored.Zip(stored.Skip(1), Precedes).All(isInOrder => isInOrder)
                ? Comparability.Order
                : Comparability.Equality;
        }
        catch (Exception)
        {
            // It takes only values of a form of its own, so nothing is known against it.
            return Comparability.Order;
        }
    }

    private static bool IsNumberOrTime(Type type) =>
        (s_ascending.ContainsKey(type) && type != typeof(string))
        || (
            !type.IsEnum
            && Type.GetTypeCode(type)
                is TypeCode.Decimal
                    or TypeCode.Double
                    or TypeCode.Single
                    or TypeCode.Int32
                    or TypeCode.Int64
        );

    private static bool Precedes(object? left, object? right) =>
        left is string text
            ? string.CompareOrdinal(text, (string?)right) < 0
            : (left as IComparable)?.CompareTo(right) < 0;
}
