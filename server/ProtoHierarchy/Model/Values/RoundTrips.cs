using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Values;

/// <summary>What becomes of one value on its way to a column and back.</summary>
internal static class RoundTrips
{
    /// <summary>A part of the way from one value to another that no whole number of wraps is likely to equal.</summary>
    private const double Part = 0.6180339887;

    private const string OutOfRange = "is too large or too small for the way that it is stored.";

    /// <summary>The same codec, which also refuses what the column cannot hold.</summary>
    public static ValueCodec StoredBy(this ValueCodec codec, CoreTypeMapping? mapping) =>
        mapping?.ClrType.WithoutNull() is { } type
        && (type.IsEnum || (type == codec.EntityType && mapping.Converter is not null))
            ? codec with
            {
                ToEntity = sent =>
                    codec.ToEntity(sent) is var parsed
                    && parsed.Value is ValueType value
                    && mapping.AsStored(value) is { Value: null } refusal
                        ? refusal
                        : parsed,
            }
            : codec;

    /// <summary>What the column would give back for a number or a time, where a converter or its type may round it.</summary>
    public static Parsed AsStored(this CoreTypeMapping mapping, object value)
    {
        if (value is Enum choice)
        {
            return AsStored(mapping, choice);
        }

        if (mapping.Converter is not { } converter)
        {
            return new(
                value is DateTime time && mapping is RelationalTypeMapping { StoreType: "date" } ? time.Date : value
            );
        }

        try
        {
            var back = IsNumber(value) || IsTime(value) ? converter.Back(value) : value;

            // Rounding gives the same for every value on the way. A cast that wraps around does not.
            return Between(back, value) is { } other && !converter.Back(other).Equals(back)
                ? Parsed.Refused(OutOfRange)
                : new(back);
        }
        catch (OverflowException)
        {
            return Parsed.Refused(OutOfRange);
        }
    }

    /// <summary>Whether its converter may read a stored value as one that it would store otherwise, as one that trims does.</summary>
    public static bool MayBeReadInexactly(this IProperty column) =>
        column.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:MayBeReadInexactly",
            static own =>
                own!.GetTypeMapping() is { Converter: { } converter } mapping
                && !ReadsExactly(converter, mapping.StoredType()),
            column
        );

    /// <summary>One that throws for a sample parses what is stored, and a parser may take several forms.</summary>
    private static bool ReadsExactly(ValueConverter converter, Type stored)
    {
        var time = new DateTime(2001, 2, 3, 4, 5, 6, 7, 8, DateTimeKind.Utc);
        object[] samples =
            stored == typeof(string)
                ?
                [
                    .. Enumerable.Range(1, 255).Select(code => "_Aa__b_".Replace('_', (char)code)),
                    new string('a', 1000),
                ]
            : stored == typeof(DateTime) ? [time]
            : stored == typeof(DateTimeOffset) ? [new DateTimeOffset(time)]
            : stored.IsPrimitive || stored == typeof(decimal) ? [101.234567m, 7m]
            : [];
        try
        {
            return samples
                .Select(sample => Convert.ChangeType(sample, stored, null))
                .All(sample => sample.Equals(converter.ConvertToProvider(converter.ConvertFromProvider(sample))));
        }
        catch (Exception)
        {
            return false;
        }
    }

    private static object Back(this ValueConverter converter, object value) =>
        converter.ConvertFromProvider(converter.ConvertToProvider(value)) ?? value;

    /// <summary>A converter may store one member as another on purpose, or add a flag. A cast that is too narrow does neither.</summary>
    private static Parsed AsStored(CoreTypeMapping mapping, Enum value)
    {
        var back = BackOrNull(mapping, value);
        var isFlags = FlagsField.Fits(value.GetType());
        if (value.Equals(back) || (isFlags && back is Enum flags && OnlyAddsNamed(flags, value)))
        {
            return new(value);
        }

        if (!IsNamed(value))
        {
            return Parsed.Refused("is a value with no name, which its column cannot hold.");
        }

        var isMerged = back is not null && IsNamed(back) && !isFlags && !IsCut(mapping, value);
        return isMerged ? new(back) : Parsed.Refused("is a value that its column cannot hold.");
    }

    /// <summary>A relational column with no converter is of the database's own enum type, which has only names.</summary>
    private static object? BackOrNull(CoreTypeMapping mapping, Enum value)
    {
        try
        {
            return mapping.Converter?.Back(value)
                ?? (mapping is RelationalTypeMapping && !IsNamed(value) ? null : value);
        }
        catch (Exception)
        {
            return null;
        }
    }

    /// <summary>Whether what is stored is the low bytes of its number, and not all of them.</summary>
    private static bool IsCut(CoreTypeMapping mapping, Enum value) =>
        mapping.Converter!.ConvertToProvider(value) is (byte or sbyte or short or ushort or int or uint) and var stored
        && EnumCodec.NumberOf(value) - Convert.ToInt64(stored, null) is not 0 and var lost
        && (byte)lost == 0;

    /// <summary>The sign bit of a narrower column comes back with all the bits above it.</summary>
    private static bool OnlyAddsNamed(Enum back, Enum flags)
    {
        var allowed = Enum.GetValues(flags.GetType())
            .Cast<object>()
            .Append(flags)
            .Aggregate(0L, (all, flag) => all | EnumCodec.NumberOf(flag));
        return back.HasFlag(flags) && (EnumCodec.NumberOf(back) & ~allowed) == 0;
    }

    private static bool IsNamed(object value) => Enum.IsDefined(value.GetType(), value);

    private static bool IsNumber(object value) =>
        Type.GetTypeCode(value.GetType()) is >= TypeCode.SByte and <= TypeCode.Decimal;

    private static bool IsTime(object value) => value is DateTime or DateTimeOffset or DateOnly or TimeOnly or TimeSpan;

    /// <summary>Null if they are near each other, as after a change of unit or of time zone.</summary>
    private static object? Between(object back, object value)
    {
        static TimeSpan? Step(TimeSpan gap) => gap.Duration().TotalDays > 1 ? gap * Part : null;

        if (!IsNumber(value))
        {
            return (back, value) switch
            {
                (DateTime from, DateTime to) => from + Step(to - from),
                (DateTimeOffset from, DateTimeOffset to) => from + Step(to - from),
                (DateOnly from, DateOnly to) => from.AddDays((int)((to.DayNumber - from.DayNumber) * Part)),
                (TimeSpan from, TimeSpan to) => from + Step(to - from),
                _ => null,
            };
        }

        var (start, end) = (Convert.ToDouble(back, null), Convert.ToDouble(value, null));
        return Math.Abs(end - start) > Math.Max(Math.Abs(end) / 2, 1e-6)
            ? Convert.ChangeType(start + ((end - start) * Part), value.GetType(), null)
            : null;
    }
}
