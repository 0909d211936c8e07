using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>The schema of <c>google.rpc.Status</c>, with the details that the library sends.</summary>
internal static class ErrorSchema
{
    public static OpenApiSchemaReference Define(SchemaBuilder schemas)
    {
        var reason = Text("In an ErrorInfo: why the call failed.");
        reason.Enum = [.. Enum.GetValues<ErrorReason>().Select(JsonNode (value) => ApiException.NameOf(value))];
        var violation = Object(
            schemas,
            "FieldViolation",
            ["field", "description"],
            new()
            {
                ["field"] = Text("Where it is, as in items[7].name."),
                ["description"] = Text("What is wrong there."),
            }
        );
        var obstacle = Object(
            schemas,
            "PreconditionViolation",
            ["type", "subject", "description"],
            new()
            {
                ["type"] = Text("What would become of the rows."),
                ["subject"] = Text("The path of a list of them, or else the name of their resource."),
                ["description"] = Text("How many they are, and by which field."),
            }
        );
        var detail = Object(
            schemas,
            "ErrorDetail",
            ["@type"],
            new()
            {
                ["@type"] = Text("The type URL of google.rpc.ErrorInfo, BadRequest or PreconditionFailure."),
                ["reason"] = reason,
                ["domain"] = Text("In an ErrorInfo: whose list of reasons that is."),
                ["fieldViolations"] = new OpenApiSchema
                {
                    Type = JsonSchemaType.Array,
                    Items = violation,
                    Description = "In a BadRequest: every bad field.",
                },
                ["violations"] = new OpenApiSchema
                {
                    Type = JsonSchemaType.Array,
                    Items = obstacle,
                    Description = "In a PreconditionFailure: each relation that a delete would change.",
                },
            }
        );
        return Object(
            schemas,
            "RpcStatus",
            ["code", "message"],
            new()
            {
                ["code"] = new OpenApiSchema
                {
                    Type = JsonSchemaType.Integer,
                    Format = "int32",
                    Description = "The gRPC status code.",
                },
                ["message"] = Text("What is wrong and what to do."),
                ["details"] = new OpenApiSchema { Type = JsonSchemaType.Array, Items = detail },
            }
        );
    }

    private static OpenApiSchema Text(string description) =>
        new() { Type = JsonSchemaType.String, Description = description };

    private static OpenApiSchemaReference Object(
        SchemaBuilder schemas,
        string name,
        HashSet<string> required,
        Dictionary<string, IOpenApiSchema> properties
    ) =>
        schemas.Define(shape: null, name, schema =>
            (schema.Type, schema.Required, schema.Properties) = (JsonSchemaType.Object, required, properties)
        );
}
