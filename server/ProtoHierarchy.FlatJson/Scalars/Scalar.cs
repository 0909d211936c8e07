using System.Globalization;
using System.Numerics;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Date = Google.Type.Date;
using Decimal = Google.Type.Decimal;
using TimeOfDay = Google.Type.TimeOfDay;

namespace ProtoHierarchy.FlatJson;

/// <summary>How one type of value is spelled in JSON, query strings, filters and page tokens.</summary>
/// <param name="JsonType">The JSON Schema type.</param>
/// <param name="JsonFormat">The JSON Schema format, if any.</param>
/// <param name="Expected">What a sentence calls a good value.</param>
/// <param name="TryParse">Gives the protobuf value, or null if the text is not one.</param>
/// <param name="Format">The reverse.</param>
internal sealed record Scalar(
    string JsonType,
    string? JsonFormat,
    string Expected,
    Func<string, object?> TryParse,
    Func<object, string> Format
)
{
    /// <summary>The <see cref="JsonType"/> of what may be any JSON. It is only ever written.</summary>
    public const string Any = "any";

    private const NumberStyles Numeric =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly CultureInfo s_invariant = CultureInfo.InvariantCulture;

    private static readonly Dictionary<System.Type, Scalar> s_byType = new()
    {
        [typeof(string)] = new("string", null, "text", text => text, value => (string)value),
        [typeof(bool)] = new(
            "boolean",
            null,
            "true or false",
            text => bool.TryParse(text, out var value) ? value : null,
            value => (bool)value ? "true" : "false"
        ),
        [typeof(int)] = Number<int>("integer", "int32"),
        [typeof(long)] = Number<long>("integer", "int64"),
        [typeof(uint)] = Number<uint>("integer", "uint32"),
        [typeof(ulong)] = Number<ulong>("integer", "uint64"),
        [typeof(float)] = Number<float>("number", "float"),
        [typeof(double)] = Number<double>("number", "double"),
        [typeof(ByteString)] = new("string", "byte", "base64", ParseBytes, value => ((ByteString)value).ToBase64()),
        [typeof(Timestamp)] = new(
            "string",
            "date-time",
            "a time with its zone, such as 2030-01-31T09:00:00Z",
            TimeText.Parse,
            value => TimeText.Format((Timestamp)value)
        ),
        [typeof(Duration)] = new(
            "string",
            null,
            "a number of seconds and an s, such as 90s",
            TimeText.ParseDuration,
            value => JsonFormatter.Default.Format((Duration)value).Trim('"')
        ),
        [typeof(TimeOfDay)] = new("string", null, "a time of day such as 09:30:00", TimeText.ParseTimeOfDay, value =>
            TimeText.Format((TimeOfDay)value)
        ),
        [typeof(FieldMask)] = new(
            "string",
            null,
            "field names with commas between",
            text => new FieldMask { Paths = { Wording.List(text) } },
            value => string.Join(',', ((FieldMask)value).Paths)
        ),
        [typeof(Value)] = new(Any, null, "left out", _ => null, value => JsonFormatter.Default.Format((Value)value)),
        [typeof(Date)] = new(
            "string",
            "date",
            "a date such as 2030-01-31",
            text =>
                DateOnly.TryParseExact(text, "O", s_invariant, DateTimeStyles.None, out var date)
                    ? new Date
                    {
                        Year = date.Year,
                        Month = date.Month,
                        Day = date.Day,
                    }
                    : null,
            value => value is Date date ? $"{date.Year:D4}-{date.Month:D2}-{date.Day:D2}" : ""
        ),
        [typeof(Decimal)] = new(
            "string",
            "decimal",
            "a decimal number of up to 28 digits",
            text => ParseDecimal(text) is { } value ? new Decimal { Value = FormatDecimal(value) } : null,
            value => ((Decimal)value).Value
        ),
    };

    public bool AcceptsNumber => JsonType is "integer" or "number" || JsonFormat is "decimal" or "int64" or "uint64";

    /// <summary>The spelling of a field's values, or null if they are objects.</summary>
    public static Scalar? Of(FieldDescriptor field)
    {
        var values = ValuesOf(field);
        var scalar = values.FieldType == FieldType.Enum ? new EnumNames(values.EnumType).Scalar : Of(TypeOf(values));
        return
            scalar is { JsonFormat: "int64" or "uint64" }
            && field.GetOptions()?.Jstype == FieldOptions.Types.JSType.JsString
            ? scalar with
            {
                JsonType = "string",
            }
            : scalar;
    }

    /// <summary>The spelling of a type that generated code uses for a field, apart from enums.</summary>
    public static Scalar? Of(System.Type type) => s_byType.GetValueOrDefault(type);

    /// <summary>The field itself, or for a map the field of its values.</summary>
    public static FieldDescriptor ValuesOf(FieldDescriptor field) => field.IsMap ? field.MessageType.Fields[2] : field;

    /// <summary>The type of one value or item.</summary>
    public static System.Type TypeOf(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.String => typeof(string),
            FieldType.Bool => typeof(bool),
            FieldType.Int32 or FieldType.SInt32 or FieldType.SFixed32 => typeof(int),
            FieldType.Int64 or FieldType.SInt64 or FieldType.SFixed64 => typeof(long),
            FieldType.UInt32 or FieldType.Fixed32 => typeof(uint),
            FieldType.UInt64 or FieldType.Fixed64 => typeof(ulong),
            FieldType.Float => typeof(float),
            FieldType.Double => typeof(double),
            FieldType.Bytes => typeof(ByteString),
            FieldType.Enum => field.EnumType.ClrType,
            _ => field.MessageType.ClrType,
        };

    /// <summary>Reads a decimal number only if .NET's <c>decimal</c> keeps every digit of it.</summary>
    public static decimal? ParseDecimal(string text)
    {
        static string Digits(string number) => string.Concat(number.Split('e', 'E')[0].Where(char.IsDigit)).Trim('0');

        return
            decimal.TryParse(text, Numeric, s_invariant, out var value) && Digits(FormatDecimal(value)) == Digits(text)
            ? value
            : null;
    }

    /// <summary>Without trailing zeros, which databases keep or drop as they please.</summary>
    public static string FormatDecimal(decimal value) =>
        value == 0 ? "0"
        : value.Scale == 0 ? value.ToString(s_invariant)
        : value.ToString(s_invariant).TrimEnd('0').TrimEnd('.');

    public Parsed Parse(string text) =>
        text.Contains('\0') ? Parsed.Refused("must not contain a NUL character.")
        : TryParse(text) is { } value ? new(value)
        : Parsed.Refused($"must be {Expected}, not {Wording.Quote(text)}.");

    private static Scalar Number<T>(string type, string format)
        where T : struct, INumber<T> =>
        new(
            type,
            format,
            type == "integer" ? $"a whole number ({format})" : "a finite number",
            text =>
                T.TryParse(text, Numeric, s_invariant, out var value)
                && (T.IsFinite(value) || text is "NaN" or "Infinity" or "-Infinity")
                    ? value
                    : null,
            value => ((T)value).ToString(null, s_invariant)
        );

    private static ByteString? ParseBytes(string text)
    {
        var padded = text.Replace('-', '+').Replace('_', '/').PadRight((text.Length + 3) / 4 * 4, '=');
        var bytes = new byte[padded.Length];
        return Convert.TryFromBase64String(padded, bytes, out var length)
            ? ByteString.CopyFrom(bytes, 0, length)
            : null;
    }
}
