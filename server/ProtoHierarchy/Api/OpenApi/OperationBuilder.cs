using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Microsoft.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>Describes one route: its parameters, its body and its answers.</summary>
internal sealed class OperationBuilder(RestRoute route, SchemaBuilder schemas, ProtoComments comments)
{
    private const string Json = "application/json";

    private bool IsCacheable => route.Verb == "GET" && route.Result is not null && !route.Method.IsServerStreaming;

    private bool IsConditional => route.Verb != "GET" && route.NamesOneRow;

    public OpenApiOperation Build()
    {
        var description = comments.Of(route.Method) ?? route.Method.Name;
        var body =
            route.Body is null ? null
            : route is { Verb: "PATCH", IsEdit: true } ? schemas.PatchOf(route.Body)
            : route.PatchesItems ? schemas.PatchesOf(route.Body)
            : schemas.Of(
                route.Body,
                route is { Creates: true, Variables.Count: > 0 } ? RowForm.UnderParent : RowForm.Whole
            );
        return new OpenApiOperation
        {
            Summary = description.Split(". ")[0].TrimEnd('.'),
            Description = description,
            Parameters = [.. Parameters()],
            RequestBody = body is null
                ? null
                : new OpenApiRequestBody
                {
                    Required = route.BodyField is not null || !route.NamesOneRow,
                    Content = new Dictionary<string, OpenApiMediaType>
                    {
                        [Json] = new() { Schema = body, Examples = BodyExamples.Of(route) },
                    },
                },
            Responses = Responses(),
        };
    }

    private static Dictionary<string, OpenApiMediaType> Content(string type, IOpenApiSchema schema) =>
        new() { [type] = new() { Schema = schema } };

    private static OpenApiSchema Text() => new() { Type = JsonSchemaType.String };

    private static OpenApiParameter Header(string name, string description) =>
        new()
        {
            Name = name,
            In = ParameterLocation.Header,
            Description = description,
            Schema = Text(),
        };

    private IEnumerable<OpenApiParameter> Parameters()
    {
        foreach (var (_, field) in route.Variables)
        {
            yield return Parameter(field, ParameterLocation.Path);
        }

        foreach (var field in route.Query)
        {
            yield return Parameter(field, ParameterLocation.Query);
        }

        if (route.Input.FieldsNamed(StandardField.RequestId.Name).Length > 0)
        {
            yield return Header(RequestReader.IdHeader, "The same as requestId.");
        }

        if (IsCacheable)
        {
            yield return Header("If-None-Match", "An ETag. If it is still current, the answer is 304.");
        }

        if (IsConditional)
        {
            yield return Header("If-Match", "An ETag. If it is stale, the answer is 412.");
        }
    }

    private OpenApiParameter Parameter(FlatField field, ParameterLocation location)
    {
        var schema = schemas.OfValues(field);
        var listed = route.Result
            ?? route.Output.Fields.Select(route.Model.HeldBy).FirstOrDefault(resource => resource is not null)
            ?? StandardMethod.Find(route.Method, route.Model)?.Resource;
        var description = comments.Of(field.Descriptor);
        switch (field.Name)
        {
            case "pageSize" or "skip":
                schema.Minimum = "0";
                break;
            case "filter":
                schema.MaxLength = Limits.FilterLength;
                break;
            case "readMask" when field.Descriptor.FieldType == FieldType.Message:
                description = $"{description} Put commas between the names.".TrimStart();
                break;
            case "groupBy" or "measures" when route.Kind == Verb.Aggregate && field.Descriptor.IsRepeated:
                schema.MaxItems = field.Name == "groupBy" ? Limits.GroupKeys : Limits.Measures;
                description = $"{description} Repeat it, or put commas between them.".TrimStart();
                break;
            case "requestId":
                schema.MaxLength = Limits.RequestIdLength;
                break;
            case "query" when listed?.Options.Queries.Count > 0:
                schema.Enum = [.. listed.Options.Queries.Select(JsonNode (query) => query.Name)];
                break;
            case "selectSubclasses" when listed is not null:
                ((OpenApiSchema)schema.Items!).Enum = [.. listed.Classes.Select(JsonNode (type) => type.Name)];
                break;
        }

        return new OpenApiParameter
        {
            Name = field.Name,
            In = location,
            Required = location == ParameterLocation.Path,
            Description = description,
            Schema = schema,
        };
    }

    private OpenApiResponses Responses()
    {
        var responses = new OpenApiResponses
        {
            [
                route.Creates ? "201"
                : route.AnswersNothing ? "204"
                : "200"
            ] = Success(),
        };
        if (IsCacheable)
        {
            responses["304"] = new OpenApiResponse { Description = "It has not changed." };
        }

        (string Status, bool Applies, string Description)[] errors =
        [
            ("400", true, "The request is wrong. The details list each bad field."),
            ("404", route.Variables.Count > 0 || route.PatchesItems, "There is no such resource."),
            (
                "409",
                IsConditional || route.PatchesItems,
                "The etag is stale, or the change conflicts with what is stored."
            ),
            ("410", route.Kind == Verb.Watch, "The resume token is too old."),
            ("412", IsConditional, "If-Match is stale."),
            ("413", route.Body is not null, "The request is larger than 4 MiB."),
            ("415", route.Body is not null, "The body is not JSON."),
            (
                "default",
                true,
                "Any other error, such as 401, 403, 429 or 503, or 504 for a read that reached its time limit."
            ),
        ];
        foreach (var (status, _, description) in errors.Where(error => error.Applies))
        {
            responses[status] = new OpenApiResponse
            {
                Description = description,
                Content = Content(Json, ErrorSchema.Define(schemas)),
            };
        }

        return responses;
    }

    private OpenApiResponse Success()
    {
        if (route.AnswersNothing)
        {
            return new OpenApiResponse { Description = "Done." };
        }

        if (route.Method.IsServerStreaming)
        {
            return new OpenApiResponse
            {
                Description =
                    route.Kind == Verb.Watch
                        ? $"One such object on each line, or with Accept: {ServerSentEvents.MediaType} in each event."
                        : "One such object on each line.",
                Content = Content("application/x-ndjson", schemas.AnswerOf(route)),
            };
        }

        var headers = new Dictionary<string, IOpenApiHeader>();
        if (route.Result is not null)
        {
            headers["ETag"] = new OpenApiHeader { Description = "For If-Match and If-None-Match.", Schema = Text() };
        }

        if (route.Creates)
        {
            headers["Location"] = new OpenApiHeader { Description = "The path of the new resource.", Schema = Text() };
        }

        return new OpenApiResponse
        {
            Description = comments.Of(route.Output.Descriptor) ?? "Done.",
            Headers = headers,
            Content = Content(Json, schemas.AnswerOf(route)),
        };
    }
}
