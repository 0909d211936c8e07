using System.Text.Json;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>The flat names of an enum's values: without the enum's own name in front, and without UNSPECIFIED.</summary>
internal sealed class EnumNames(EnumDescriptor descriptor)
{
    public IReadOnlyDictionary<int, string> ByNumber { get; } =
        descriptor
            .Values.DistinctBy(value => value.Number)
            .Where(value => value.Number != 0 || !value.Name.EndsWith("UNSPECIFIED", StringComparison.Ordinal))
            .ToDictionary(value => value.Number, value => Shorten(value));

    public Scalar Scalar => new("string", null, $"one of {string.Join(", ", ByNumber.Values)}", Parse, Format);

    public string NameOf(int number) =>
        ByNumber.GetValueOrDefault(number) ?? descriptor.FindValueByNumber(number)?.Name ?? $"{number}";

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
        return found is null ? null : Enum.ToObject(descriptor.ClrType, found.Number);
    }
}
