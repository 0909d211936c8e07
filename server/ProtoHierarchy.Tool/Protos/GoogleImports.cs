using System.Text.RegularExpressions;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The files of Google's that the tool imports, by the name that needs each.</summary>
internal static class GoogleImports
{
    private static readonly Dictionary<string, string> s_options = new()
    {
        ["google.api.http"] = "google/api/annotations.proto",
        ["google.api.field_behavior"] = "google/api/field_behavior.proto",
        ["_visibility"] = "google/api/visibility.proto",
    };

    public static Dictionary<string, string> Types { get; } =
        new()
        {
            ["google.protobuf.Timestamp"] = "google/protobuf/timestamp.proto",
            ["google.protobuf.Duration"] = "google/protobuf/duration.proto",
            ["google.protobuf.Empty"] = "google/protobuf/empty.proto",
            ["google.protobuf.FieldMask"] = "google/protobuf/field_mask.proto",
            ["google.protobuf.Value"] = "google/protobuf/struct.proto",
            ["google.type.Date"] = "google/type/date.proto",
            ["google.type.Decimal"] = "google/type/decimal.proto",
            ["google.type.TimeOfDay"] = "google/type/timeofday.proto",
        };

    /// <summary>protoc warns of an import that nothing uses, and buf refuses it.</summary>
    public static string WithoutUnused(string proto) =>
        Types
            .Concat(s_options)
            .Where(import => !proto.Contains(import.Key, StringComparison.Ordinal))
            .Aggregate(proto, (text, import) =>
                Regex.Replace(text, $"^import \"{import.Value}\";\r?\n", "", RegexOptions.Multiline)
            );
}
