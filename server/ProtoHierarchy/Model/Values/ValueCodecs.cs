using System.Net;
using System.Numerics;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;
using Date = Google.Type.Date;
using Decimal = Google.Type.Decimal;
using TimeOfDay = Google.Type.TimeOfDay;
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
        Integer<int, sbyte>(),
        Integer<int, ushort>(),
        Integer<uint, uint>(),
        Integer<uint, ushort>(),
        Integer<uint, byte>(),
        Integer<ulong, ulong>(),
        Floating<float>(),
        Floating<double>(),
        ValueCodec.Of<Decimal, decimal>(
            number => new Decimal { Value = Scalar.FormatDecimal(number) },
            number =>
                Scalar.ParseDecimal(number.Value) is { } value
                    ? new(value)
                    : Parsed.Refused("must be a decimal number of up to 28 digits.")
        ),
        TimeCodecs.Time(DateTimeKind.Utc),
        ValueCodec.Of<Timestamp, DateTimeOffset>(
            time => TimeCodecs.ToTimestamp(time.UtcTicks),
            time => TimeCodecs.ToTime(time, value => new DateTimeOffset(value))
        ),
        ValueCodec.Of<Date, DateOnly>(
            date => new Date
            {
                Year = date.Year,
                Month = date.Month,
                Day = date.Day,
            },
            TimeCodecs.ToDate
        ),
        ValueCodec.Of<ByteString, byte[]>(ByteString.CopyFrom, bytes => new(bytes.ToByteArray())),
        ValueCodec.Of<string, Guid>(
            id => id.ToString(),
            text =>
                Guid.TryParse(text, out var id)
                    ? new(id)
                    : Parsed.Refused($"must be a UUID, not {Wording.Quote(text)}.")
        ),
        ValueCodec.Of<string, char>(
            unit => unit == 0 ? "" : unit.ToString(),
            text => text is [not '\0' and var unit] ? new(unit) : Parsed.Refused("must be one character, up to U+FFFF.")
        ),
        ValueCodec.Of<Duration, TimeSpan>(Duration.FromTimeSpan, TimeCodecs.ToTimeSpan) with
        {
            MayBeRounded = true,
        },
        ValueCodec.Of<TimeOfDay, TimeOnly>(TimeText.ToTimeOfDay, TimeCodecs.ToTimeOnly) with
        {
            MayBeRounded = true,
        },
        ValueCodec.Of<string, Uri>(
            uri => uri.OriginalString,
            text =>
                !text.Contains('\0') && Uri.TryCreate(text, UriKind.RelativeOrAbsolute, out var uri)
                    ? new(uri)
                    : Parsed.Refused($"must be a URI, not {Wording.Quote(text)}.")
        ) with
        {
            MayBeRounded = true,
        },
        ValueCodec.Of<string, IPAddress>(
            address => address.ToString(),
            text =>
                IPAddress.TryParse(text, out var address)
                    ? new(address)
                    : Parsed.Refused($"must be an IP address, not {Wording.Quote(text)}.")
        ),
    ];

    private static readonly ValueCodec s_timeWithoutZone = TimeCodecs.Time(DateTimeKind.Unspecified);

    /// <summary>The codec for a field's values, or null with the reason that there is none.</summary>
    /// <param name="field">The field.</param>
    /// <param name="type">The type of the member, or of its items.</param>
    /// <param name="column">The property, or its element type, if EF maps it.</param>
    /// <param name="problem">The reason.</param>
    public static ValueCodec? Find(FieldDescriptor field, Type type, IReadOnlyAnnotatable? column, out string? problem)
    {
        type = type.WithoutNull();
        if (type.IsEnum && field.FieldType == FieldType.Enum)
        {
            return EnumCodec
                .Find(field.EnumType, type, asFlags: field.IsRepeated && FlagsField.Fits(type), out problem)
                ?.StoredBy(MappingOf(column));
        }

        var fitting = For(type, column).ToList();
        var found = fitting.Find(codec => codec.ProtoType == Scalar.TypeOf(field));
        problem =
            found is not null ? null
            : type.IsEnum ? $"{type.Name} needs a proto enum."
            : fitting.Count > 0
                ? $"{type.Name} needs a field of type {string.Join(" or ", fitting.Select(codec => ProtoNameOf(codec.ProtoType)))}."
            : $"{type.Name} is not a supported type. Exclude the property.";
        return found?.StoredBy(MappingOf(column));
    }

    /// <summary>The codec for a part of an id, which must give a value back exactly. Null if there is none.</summary>
    public static ValueCodec? ForKey(IProperty column) =>
        (
            column.ClrType.WithoutNull() is { IsEnum: true } type
                ? EnumCodec.AsText(type)
                : For(column.ClrType.WithoutNull(), column).FirstOrDefault()
        )?.StoredBy(MappingOf(column));

    /// <summary>The usual proto type for one value, or null if there is none.</summary>
    public static string? ProtoNameFor(Type type, IReadOnlyAnnotatable? column) =>
        type.WithoutNull().IsEnum ? type.WithoutNull().Name : ProtoNamesFor(type, column).FirstOrDefault();

    /// <summary>Every proto type that can hold one value, the usual one first. An enum has none.</summary>
    public static IEnumerable<string> ProtoNamesFor(Type type, IReadOnlyAnnotatable? column) =>
        For(type.WithoutNull(), column).Select(codec => ProtoNameOf(codec.ProtoType));

    private static IEnumerable<ValueCodec> For(Type type, IReadOnlyAnnotatable? column)
    {
        IEnumerable<ValueCodec> Own(Type own) =>
            own == typeof(DateTime) && (column as IProperty)?.HasNoZone() == true
                ? [s_timeWithoutZone]
                : s_all.Where(codec => codec.EntityType == own);

        return !Own(type).Any() && !type.IsEnum && MappingOf(column)?.Converter is { } converter
            ? Own(converter.ProviderClrType.WithoutNull()).Select(stored => Through(converter, type, stored))
            : Own(type);
    }

    private static CoreTypeMapping? MappingOf(IReadOnlyAnnotatable? column) =>
        (column as IProperty)?.GetTypeMapping() ?? (column as IElementType)?.GetTypeMapping();

    /// <summary>A type that only the application knows, as a typed id is, travels as the value that it is stored as.</summary>
    private static ValueCodec Through(ValueConverter converter, Type type, ValueCodec stored)
    {
        object ToProto(object value) =>
            stored.ToProto(converter.ConvertToProvider(value) ?? throw UnknownValue.In(type.Name, "a null inside"));
        Parsed ToEntity(object sent)
        {
            try
            {
                var parsed = stored.ToEntity(sent);
                return parsed.Value is null
                    ? parsed
                    : new(
                        converter.ConvertFromProvider(parsed.Value)
                            ?? throw new FormatException("It stands for no value.")
                    );
            }
            catch (Exception error)
            {
                return Parsed.Refused($"is not a valid {type.Name}: {Wording.Show(error.Message, longest: 200)}");
            }
        }

        return new(stored.ProtoType, type, TypedToProto: null, ToProto, ToEntity)
        {
            Converter = converter,
            MayBeRounded = true,
        };
    }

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
        where T : IFloatingPointIeee754<T> =>
        ValueCodec.Of<T, T>(
            // Messages compare numbers by their bits, and a database's NaN may have others.
            number => T.IsNaN(number) ? T.NaN : number,
            number => T.IsFinite(number) ? new(number + T.Zero) : Parsed.Refused("must be a finite number.")
        );
}
