using System.Text.Json;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>The keys of rows that changed, by the name of their hierarchy. Null stands for any row. An entry of the log holds one as JSON.</summary>
internal sealed class ChangedKeys : Dictionary<string, List<string>?>
{
    /// <summary>Past so many rows of a hierarchy, it is only known that any may have changed.</summary>
    public const int Most = 50_000;

    public void Add(string hierarchy, string? key)
    {
        var keys = TryGetValue(hierarchy, out var known) ? known : [];
        keys?.Add(key!);
        this[hierarchy] = key is null || keys?.Count > Most ? null : keys;
    }

    public void AddJson(string json)
    {
        foreach (var (hierarchy, keys) in JsonSerializer.Deserialize<Dictionary<string, string?[]?>>(json)!)
        {
            Array.ForEach(keys ?? [null], key => Add(hierarchy, key));
        }
    }
}
