using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.OpenApi;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// Gives each hierarchy an example of each class, which a docs page then shows in every answer that holds one. The
/// example that Swagger UI makes up for a oneOf lacks the discriminator.
/// </summary>
internal static class AnswerExamples
{
    /// <summary>Call it last: schemas that refer to each other are not complete until then.</summary>
    public static void AddTo(OpenApiDocument document)
    {
        foreach (var schema in document.Components?.Schemas?.Values.OfType<OpenApiSchema>() ?? [])
        {
            if (schema.OneOf is { } classes)
            {
                schema.Examples = [.. classes.Select(type => OfObject(type, isNested: false))];
            }
        }
    }

    /// <summary>A nested object nests only what it must, since relations go round in circles.</summary>
    private static JsonObject OfObject(IOpenApiSchema schema, bool isNested)
    {
        var example = new JsonObject();
        foreach (var (name, property) in schema.Properties!)
        {
            if (!isNested || ObjectIn(property.Items ?? property) is null || schema.Required!.Contains(name))
            {
                example[name] = Of(property);
            }
        }

        return example;
    }

    private static IOpenApiSchema? ObjectIn(IOpenApiSchema schema) =>
        schema.OneOf?.FirstOrDefault() ?? (schema.Properties is null ? null : schema);

    public static JsonNode Of(IOpenApiSchema schema) =>
        schema switch
        {
            _ when ObjectIn(schema) is { } nested => OfObject(nested, isNested: true),
            { Items: { } item } => new JsonArray([.. Enumerable.Range(0, schema.MinItems ?? 1).Select(_ => Of(item))]),
            { AdditionalProperties: { } value } => new JsonObject { ["key"] = Of(value) },
            { Enum: [var first, ..] } => first.DeepClone(),
            { Type: JsonSchemaType.Boolean } => true,
            { Type: JsonSchemaType.Integer or JsonSchemaType.Number } => NumberIn(schema),
            { Format: "date-time" } => "2030-01-01T00:00:00Z",
            { Format: "date" } => "2030-01-01",
            { Format: "uuid" } => BodyExamples.Uuid,
            _ => BodyExamples.Text(schema.MinLength, schema.MaxLength),
        };

    /// <summary>1, or else the nearest whole step inside the range, or else its middle.</summary>
    private static double NumberIn(IOpenApiSchema schema)
    {
        static double? Parse(string? limit) => limit is null ? null : double.Parse(limit, CultureInfo.InvariantCulture);
        var low = Parse(schema.Minimum ?? schema.ExclusiveMinimum) ?? double.MinValue;
        var high = Parse(schema.Maximum ?? schema.ExclusiveMaximum) ?? double.MaxValue;
        if (high - low >= 2)
        {
            return Math.Clamp(1, low + 1, high - 1);
        }

        return schema.Type == JsonSchemaType.Integer ? Parse(schema.Minimum) ?? high : (low + high) / 2;
    }
}
