using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>
/// What the entities said at the last update, and a proto cannot hold. A message or an enum goes by its full name, and a
/// field or a value by that and its number, which no rename changes.
/// </summary>
internal sealed class ProtoLock
{
    public const string FileName = "protohierarchy.lock";

    private const string Header =
        "// Written by dotnet protohierarchy, which tells by it what has changed in the entities. Check it in.";

    private static readonly JsonSerializerOptions s_json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    private readonly string? _text;

    /// <param name="text">That of the file. Null if there is none.</param>
    public ProtoLock(string? text)
    {
        _text = text;
        try
        {
            Before = JsonSerializer.Deserialize<Dictionary<string, Entry>>(text ?? "{}", s_json) ?? [];
        }
        catch (JsonException error)
        {
            throw new Refusal(
                $"{FileName} cannot be read at line {error.LineNumber + 1}. Restore it, or after a merge keep the lines of both sides."
            );
        }
    }

    public Dictionary<string, Entry> Before { get; }

    public Dictionary<string, Entry> Now { get; } = [];

    /// <summary>The new text, with a line for each entry so that branches merge. Null if it is as it was.</summary>
    public string? Render()
    {
        if (_text is not null && Before.Count == Now.Count && !Now.Except(Before).Any())
        {
            return null;
        }

        var lines = Now.OrderBy(entry => entry.Key, Api.OpenApi.DocumentNames.PackageOrder)
            .Select(entry => $"  \"{entry.Key}\": {JsonSerializer.Serialize(entry.Value, s_json)},\n");
        return $"{Header}\n{{\n{string.Concat(lines)}}}\n";
    }

    /// <param name="Comment">The one that the tool would write.</param>
    /// <param name="Demands">Those of a field, if it has any.</param>
    /// <param name="IsAbstract">Whether a class can have no rows of its own.</param>
    internal sealed record Entry(string? Comment, Demands? Demands = null, bool IsAbstract = false);
}
