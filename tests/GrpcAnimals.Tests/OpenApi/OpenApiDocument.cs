using System.Text.Json;
using Json.Schema;

namespace GrpcAnimals.Tests;

/// <summary>A host's OpenAPI document, to check real answers against.</summary>
internal sealed class OpenApiDocument(JsonNode root)
{
    private readonly Dictionary<string, JsonSchema> _schemas = [];

    public JsonNode Root { get; } = root;

    public IEnumerable<(string Verb, string Path, JsonNode Operation)> Operations =>
        Root["paths"]!
            .AsObject()
            .SelectMany(path =>
                path.Value!.AsObject().Select(verb => (verb.Key.ToUpperInvariant(), path.Key, verb.Value!))
            );

    public static async Task<OpenApiDocument> ReadAsync(RestHost host) =>
        new((await host.GetAsync("/openapi.json").ExpectAsync(200)).Json);

    public JsonNode Resolve(JsonNode schema) =>
        schema["$ref"] is { } reference
            ? Root["components"]!["schemas"]![reference.ToString().Split('/')[^1]]!
            : schema;

    public bool AcceptsPost(string path, string json) =>
        Accepts(Root["paths"]![path]!["post"]!["requestBody"]!["content"]!["application/json"]!["schema"]!, json);

    /// <summary>Whether the JSON fits the schema, with no key that the schema leaves out.</summary>
    public bool Accepts(JsonNode schema, string json)
    {
        var key = schema.ToJsonString();
        if (!_schemas.TryGetValue(key, out var built))
        {
            var definitions = Root["components"]!["schemas"]!.DeepClone().AsObject();
            foreach (var definition in definitions.Select(pair => pair.Value!.AsObject()))
            {
                // A oneOf and its base, which have the mapping, leave the fields to their classes.
                definition["additionalProperties"] ??= definition["discriminator"]?["mapping"] is not null;
                definition.Remove("discriminator");
            }

            var whole = new JsonObject { ["allOf"] = new JsonArray(schema.DeepClone()), ["$defs"] = definitions };
            var options = new BuildOptions { Dialect = Dialect.Draft202012, SchemaRegistry = new() };
            _schemas[key] = built = JsonSchema.FromText(
                whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/"),
                options
            );
        }

        return built.Evaluate(JsonElement.Parse(json), new() { RequireFormatValidation = true }).IsValid;
    }
}
