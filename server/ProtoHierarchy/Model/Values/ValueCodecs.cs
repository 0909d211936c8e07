using System.Numerics;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Querying;
using Date = Google.Type.Date;
using Decimal = Google.Type.Decimal;
using Type = System.Type;

namespace ProtoHierarchy.Model.Values;

/// <summary>The pairs of protobuf and C# types that the library supports.</summary>
internal static class ValueCodecs
{
    private static readonly ValueCodec[] s_all =
    [
        ValueCodec.Of<string, string>(
            text => text,
            text => text.Contains('\0') ? Parsed.Refused("must not contain a NUL character.") : new(text)
        ),
        ValueCodec.Of<bool, bool>(flag => flag, flag => new(flag)) with
        {
            Choices = [false, true],
        },
        Integer<int, int>(),
        Integer<int, short>(),
        Integer<int, byte>(),
        Integer<long, long>(),
        Integer<long, int>(),
        Integer<uint, uint>(),
        Floating<float>(),
        Floating<double>(),
        ValueCodec.Of<Decimal, decimal>(
            number => new Decimal { Value = Scalar.FormatDecimal(number) },
            number =>
                Scalar.ParseDecimal(number.Value) is { } value
                    ? new(value)
                    : Parsed.Refused("must be a decimal number of up to 28 digits.")
        ),
        Time(DateTimeKind.Utc),
        ValueCodec.Of<Timestamp, DateTimeOffset>(
            time => ToTimestamp(time.UtcTicks),
            time => ToTime(time, value => new DateTimeOffset(value))
        ),
        ValueCodec.Of<Date, DateOnly>(
            date => new Date
            {
                Year = date.Year,
                Month = date.Month,
                Day = date.Day,
            },
            ToDate
        ),
        ValueCodec.Of<ByteString, byte[]>(ByteString.CopyFrom, bytes => new(bytes.ToByteArray())),
        ValueCodec.Of<string, Guid>(
            id => id.ToString(),
            text =>
                Guid.TryParse(text, out var id)
                    ? new(id)
                    : Parsed.Refused($"must be a UUID, not {Wording.Quote(text)}.")
        ),
    ];

    private static readonly ValueCodec s_timeWithoutZone = Time(DateTimeKind.Unspecified);

    /// <summary>The codec for a field and a property, or null with the reason that there is none.</summary>
    public static ValueCodec? Find(FlatField field, IProperty property, out string problem)
    {
        var descriptor = field.Descriptor;
        var protoType = descriptor.ContainingType.ClrType.GetProperty(descriptor.PropertyName)!.PropertyType;
        var entityType = Nullable.GetUnderlyingType(property.ClrType) ?? property.ClrType;
        if (property.FindSetter() is null)
        {
            problem = "the property has no setter.";
            return null;
        }

        if (
            !field.IsOutputOnly
            && (property.ClrType is { IsPrimitive: true } or { IsEnum: true } || property.ClrType == typeof(decimal))
            && property.ValueGenerated == ValueGenerated.OnAdd
            && !property.IsKey()
            && !Equals(property.GetDefaultValue(), property.Sentinel)
        )
        {
            problem =
                $"EF would store its database default when a caller sends {property.Sentinel}. Add ValueGeneratedNever(), and give the property an initial value.";
            return null;
        }

        if (descriptor.IsRepeated)
        {
            protoType = protoType.GenericTypeArguments[0];
            if (ItemTypeOf(entityType) is not { } item)
            {
                problem = "a repeated field needs an array or a List<T>.";
                return null;
            }

            entityType = item;
        }
        else if (property.IsNullable && protoType is { IsValueType: true, IsEnum: false } && !descriptor.HasPresence)
        {
            problem = "the property can be null, so the field must be declared optional.";
            return null;
        }

        if (protoType.IsEnum && entityType.IsEnum)
        {
            return EnumCodec.Find(descriptor.EnumType, entityType, out problem);
        }

        var fitting = s_all.Where(codec => codec.EntityType == entityType).ToList();
        var choices = string.Join(" or ", fitting.Select(codec => ProtoNameOf(codec.ProtoType)));
        problem =
            entityType.IsEnum ? $"{entityType.Name} needs a proto enum."
            : fitting.Count > 0 ? $"{entityType.Name} needs a field of type {choices}."
            : $"{entityType.Name} is not a supported type. Exclude the property.";
        var found = fitting.Find(codec => codec.ProtoType == protoType);
        return found?.EntityType == typeof(DateTime) && property.HasNoZone() ? s_timeWithoutZone : found;
    }

    private static Type? ItemTypeOf(Type list) =>
        list.IsArray ? list.GetElementType()
        : list.GenericTypeArguments is [var item] && list.IsAssignableFrom(typeof(List<>).MakeGenericType(item)) ? item
        : null;

    private static string ProtoNameOf(Type type) =>
        type.Name switch
        {
            nameof(Boolean) => "bool",
            nameof(Single) => "float",
            nameof(ByteString) => "bytes",
            _ => (type.GetProperty("Descriptor")?.GetValue(null) as MessageDescriptor)?.FullName
                ?? type.Name.ToLowerInvariant(),
        };

    private static ValueCodec Integer<TProto, TEntity>()
        where TProto : INumber<TProto>
        where TEntity : INumber<TEntity>, IMinMaxValue<TEntity> =>
        ValueCodec.Of<TProto, TEntity>(TProto.CreateChecked, number =>
            TEntity.CreateSaturating(number) is var value && TProto.CreateChecked(value) == number
                ? new(value)
                : Parsed.Refused(FormattableString.Invariant($"must be from {TEntity.MinValue} to {TEntity.MaxValue}."))
        );

    // SQLite keeps neither NaN nor the sign of zero. Adding zero drops that sign on every store.
    private static ValueCodec Floating<T>()
        where T : INumber<T> =>
        ValueCodec.Of<T, T>(
            number => number,
            number => T.IsFinite(number) ? new(number + T.Zero) : Parsed.Refused("must be a finite number.")
        );

    /// <summary>A stored time is taken for UTC, unless it says that it is local.</summary>
    private static ValueCodec Time(DateTimeKind kind) =>
        ValueCodec.Of<Timestamp, DateTime>(
            time => ToTimestamp((time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time).Ticks),
            time => ToTime(time, value => DateTime.SpecifyKind(value, kind))
        );

    private static Timestamp ToTimestamp(long ticks)
    {
        var (seconds, rest) = Math.DivRem(ticks, TimeSpan.TicksPerSecond);
        return new Timestamp
        {
            Seconds = seconds - (DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerSecond),
            Nanos = (int)(rest / TimeSpan.TicksPerMicrosecond) * 1000,
        };
    }

    private static Parsed ToTime(Timestamp time, Func<DateTime, object> convert) =>
        time is { Seconds: >= -62_135_596_800 and <= 253_402_300_799, Nanos: >= 0 and <= 999_999_999 }
            ? new(convert(new Timestamp { Seconds = time.Seconds, Nanos = time.Nanos / 1000 * 1000 }.ToDateTime()))
            : Parsed.Refused("must be a time in the years 1 to 9999.");

    private static Parsed ToDate(Date date) =>
        date is { Year: >= 1 and <= 9999, Month: >= 1 and <= 12, Day: >= 1 }
        && date.Day <= DateTime.DaysInMonth(date.Year, date.Month)
            ? new(new DateOnly(date.Year, date.Month, date.Day))
            : Parsed.Refused("must be a real date with a year, a month and a day.");
}
