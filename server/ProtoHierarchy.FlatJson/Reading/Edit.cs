using System.Text.Json;

namespace ProtoHierarchy.FlatJson;

/// <summary>What a body that changes a stored resource says, beyond what a message can hold.</summary>
internal sealed class Edit
{
    /// <summary>Whether the body may leave its class out.</summary>
    public required bool ClassIsOptional { get; init; }

    /// <summary>Whether the resource may also be new, as in an upsert.</summary>
    public bool MayCreate { get; init; }

    /// <summary>The class that the body named.</summary>
    public FlatClass? Class { get; set; }

    /// <summary>The fields whose key is there but leaves them unset: null, or a default that has no presence.</summary>
    public List<FlatField> Emptied { get; } = [];

    /// <summary>The same for each object in it that is not in a list.</summary>
    public Dictionary<FlatField, Edit> Parts => field ??= [];

    /// <summary>Whether the objects in its lists are changes too.</summary>
    public bool KeepsItems { get; init; }

    /// <summary>What each of those says.</summary>
    public Dictionary<FlatField, List<Edit>> Items => field ??= [];

    /// <summary>Subclass keys in a body that named no class. They are read once the stored class is known.</summary>
    public List<(string Key, JsonElement Value)> Deferred { get; } = [];

    /// <summary>All that it says, as text that is equal for two that say the same.</summary>
    public string Describe() =>
        string.Join(
            ' ',
            Emptied
                .Select(field => field.Name)
                .Concat(Deferred.Select(key => $"{key.Key}={JsonSerializer.Serialize(key.Value)}"))
                .Concat(Parts.Select(part => $"{part.Key.Name}({part.Value.Describe()})"))
                .Order(StringComparer.Ordinal)
        );

    /// <summary>One to read those keys into.</summary>
    public Edit Copy()
    {
        var copy = new Edit
        {
            ClassIsOptional = ClassIsOptional,
            MayCreate = MayCreate,
            Class = Class,
        };
        copy.Emptied.AddRange(Emptied);
        foreach (var (value, part) in Parts)
        {
            copy.Parts[value] = part;
        }

        return copy;
    }
}
