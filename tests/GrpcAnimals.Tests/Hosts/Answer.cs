namespace GrpcAnimals.Tests;

/// <summary>An HTTP response, read whole.</summary>
internal sealed record Answer(int Status, string Text, IReadOnlyDictionary<string, string> Headers)
{
    public JsonNode Json => field ??= JsonNode.Parse(Text)!;

    public string Message => (string)Json["message"]!;

    public string Reason => (string)Json["details"]![0]!["reason"]!;

    public string[] ViolatedFields =>
        [
            .. Json["details"]!
                .AsArray()
                .SelectMany(detail => detail!["fieldViolations"]?.AsArray() ?? [])
                .Select(found => (string)found!["field"]!),
        ];

    /// <summary>The value of a key as text, or null if there is none.</summary>
    public string? this[string key] => Json[key]?.ToString();

    public Answer Expect(int status)
    {
        Assert.True(Status == status, $"Expected {status}, got {Status}: {Text}");
        return this;
    }

    /// <summary>The value of a key in each item of a page.</summary>
    public List<string?> Each(string key) =>
        [.. Expect(200).Json.AsObject().First().Value!.AsArray().Select(item => item![key]?.ToString())];

    /// <summary>The body without what differs on each run: times that the server sets, etags and UUIDs as ids.</summary>
    public string Stable() =>
        Strip(Json.DeepClone())!
            .ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    private static JsonNode? Strip(JsonNode? node)
    {
        if (node is JsonObject found)
        {
            Array.ForEach(["createTime", "updateTime", "statusChangeTime", "etag"], key => found.Remove(key));
            if (Guid.TryParse(found["id"]?.ToString(), out _))
            {
                found.Remove("id");
            }
        }

        foreach (var child in (node as JsonObject)?.Select(pair => pair.Value) ?? node as JsonArray ?? [])
        {
            Strip(child);
        }

        return node;
    }
}
