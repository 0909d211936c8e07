using System.Globalization;
using System.Numerics;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Date = Google.Type.Date;
using Decimal = Google.Type.Decimal;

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
    private const NumberStyles Numeric =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly CultureInfo s_invariant = CultureInfo.InvariantCulture;

    public bool AcceptsNumber => JsonType is "integer" or "number" || JsonFormat == "decimal";

    /// <summary>The spelling of a field's values, or null if they are objects.</summary>
    public static Scalar? Of(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.String => new("string", null, "text", text => text, value => (string)value),
            FieldType.Bool => new(
                "boolean",
                null,
                "true or false",
                text => bool.TryParse(text, out var value) ? value : null,
                value => (bool)value ? "true" : "false"
            ),
            FieldType.Int32 or FieldType.SInt32 or FieldType.SFixed32 => Number<int>("integer", "int32"),
            FieldType.Int64 or FieldType.SInt64 or FieldType.SFixed64 => Number<long>("integer", "int64"),
            FieldType.UInt32 or FieldType.Fixed32 => Number<uint>("integer", "uint32"),
            FieldType.UInt64 or FieldType.Fixed64 => Number<ulong>("integer", "uint64"),
            FieldType.Float => Number<float>("number", "float"),
            FieldType.Double => Number<double>("number", "double"),
            FieldType.Bytes => new("string", "byte", "base64", ParseBytes, value => ((ByteString)value).ToBase64()),
            FieldType.Enum => new EnumNames(field.EnumType).Scalar,
            _ => OfMessage(field.MessageType.FullName),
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
    public static string FormatDecimal(decimal value) => value.ToString("0.############################", s_invariant);

    public Parsed Parse(string text) =>
        text.Contains('\0') ? Parsed.Refused("must not contain a NUL character.")
        : TryParse(text) is { } value ? new(value)
        : Parsed.Refused($"must be {Expected}, not {Wording.Quote(text)}.");

    private static Scalar? OfMessage(string name) =>
        name switch
        {
            "google.protobuf.Timestamp" => new(
                "string",
                "date-time",
                "a time with its zone, such as 2030-01-31T09:00:00Z",
                TimeText.Parse,
                value => TimeText.Format((Timestamp)value)
            ),
            "google.protobuf.FieldMask" => new(
                "string",
                null,
                "field names with commas between",
                text => new FieldMask { Paths = { Wording.List(text) } },
                value => string.Join(',', ((FieldMask)value).Paths)
            ),
            "google.type.Date" => new(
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
            "google.type.Decimal" => new(
                "string",
                "decimal",
                "a decimal number of up to 28 digits",
                text => ParseDecimal(text) is { } value ? new Decimal { Value = FormatDecimal(value) } : null,
                value => ((Decimal)value).Value
            ),
            _ => null,
        };

    private static Scalar Number<T>(string type, string format)
        where T : struct, INumber<T> =>
        new(
            type,
            format,
            type == "integer" ? $"a whole number ({format})" : "a finite number",
            text => T.TryParse(text, Numeric, s_invariant, out var value) && T.IsFinite(value) ? value : null,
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
