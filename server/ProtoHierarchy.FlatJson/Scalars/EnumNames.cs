using System.Globalization;
using System.Text.Json;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>The flat names of an enum's values: without the enum's own name in front, and without UNSPECIFIED.</summary>
internal sealed class EnumNames(EnumDescriptor descriptor)
{
    /// <summary>A stored number with no name travels as this much more, so that no reader takes it for a named value.</summary>
    public const int Unnamed = 1_000_000_000;

    private const string UnnamedPrefix = "UNKNOWN_";

    public IReadOnlyDictionary<int, string> ByNumber { get; } =
        descriptor
            .Values.DistinctBy(value => value.Number)
            .Where(value => value.Number != 0 || !value.Name.EndsWith("UNSPECIFIED", StringComparison.Ordinal))
            .ToDictionary(value => value.Number, value => Shorten(value));

    public Scalar Scalar => new("string", null, $"one of {string.Join(", ", ByNumber.Values)}", Parse, Format);

    /// <summary>Whether a stored number is near enough to zero to travel so.</summary>
    public static bool CanCarry(long stored) => stored is > -Unnamed / 2 and < Unnamed;

    public string NameOf(int number) =>
        ByNumber.GetValueOrDefault(number)
        ?? descriptor.FindValueByNumber(number)?.Name
        ?? (
            CanCarry((long)number - Unnamed)
                ? FormattableString.Invariant($"{UnnamedPrefix}{number - Unnamed}")
                : $"{number}"
        );

    private static string Shorten(EnumValueDescriptor value)
    {
        var prefix = JsonNamingPolicy.SnakeCaseUpper.ConvertName(value.EnumDescriptor.Name) + "_";
        return value.Name.StartsWith(prefix, StringComparison.Ordinal) ? value.Name[prefix.Length..] : value.Name;
    }

    private string Format(object value) => NameOf(Convert.ToInt32(value, null));

    private object? Parse(string text)
    {
        var found = descriptor.Values.FirstOrDefault(value =>
            text.Equals(value.Name, StringComparison.OrdinalIgnoreCase)
            || text.Equals(ByNumber.GetValueOrDefault(value.Number), StringComparison.OrdinalIgnoreCase)
        );
        if (found is not null)
        {
            return Enum.ToObject(descriptor.ClrType, found.Number);
        }

        return
            text.StartsWith(UnnamedPrefix, StringComparison.Ordinal)
            && int.TryParse(text[UnnamedPrefix.Length..], CultureInfo.InvariantCulture, out var stored)
            && CanCarry(stored)
            ? Enum.ToObject(descriptor.ClrType, Unnamed + stored)
            : null;
    }
}
