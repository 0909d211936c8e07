using System.Reflection;
using System.Text.Json.Serialization;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>What a class tells serializers of a member. Attributes go by their names, so that no package is needed.</summary>
internal static class Serializers
{
    private static readonly string[] s_ignores =
    [
        "JsonIgnore",
        "IgnoreDataMember",
        "XmlIgnore",
        "SoapIgnore",
        "ScriptIgnore",
        "NonSerialized",
        "ProtoIgnore",
        "IgnoreMember",
        "MemoryPackIgnore",
        "YamlIgnore",
        "GraphQLIgnore",
        "SwaggerIgnore",
    ];

    /// <summary>Why a serializer would never write it out, or null.</summary>
    public static string? WhyNotWritten(MemberInfo member)
    {
        var names = Attribute
            .GetCustomAttributes(member)
            .Where(own =>
                own is not JsonIgnoreAttribute json
                || json.Condition is JsonIgnoreCondition.Always or JsonIgnoreCondition.WhenWriting
            )
            .Select(NameOf)
            .ToList();
        if (names.Find(s_ignores.Contains) is { } ignore)
        {
            return $"it has [{ignore}]";
        }

        var optIn = Attribute.GetCustomAttributes(member.DeclaringType!).FirstOrDefault(IsOptIn);
        return optIn is null || names.Contains("DataMember") || names.Contains("JsonProperty")
            ? null
            : $"it is no member of its class's [{NameOf(optIn)}]";
    }

    /// <summary>Why one would never take it from a request, or null.</summary>
    public static string? WhyNotRead(MemberInfo? member) =>
        member?.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition == JsonIgnoreCondition.WhenReading
            ? "it has [JsonIgnore] for reading"
            : null;

    private static bool IsOptIn(Attribute own) =>
        NameOf(own) == "DataContract"
        || (
            NameOf(own) == "JsonObject"
            && $"{own.GetType().GetProperty("MemberSerialization")?.GetValue(own)}" == "OptIn"
        );

    private static string NameOf(Attribute own) => own.GetType().Name.Replace(nameof(Attribute), "");
}
