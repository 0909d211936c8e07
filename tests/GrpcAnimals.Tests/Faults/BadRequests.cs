namespace GrpcAnimals.Tests;

/// <summary>Seeded requests, each of which breaks one rule of an operation in the OpenAPI document.</summary>
internal sealed class BadRequests(OpenApiDocument document, int seed)
{
    private static readonly string[] s_junk =
    [
        "x'; --",
        "%",
        "{0}",
        "\u001b[2J",
        "../..",
        "😀",
        "1e999",
        "NaN",
        "0x10",
        "<b>",
    ];

    private readonly RandomAnimals _source = new(seed);

    public (string Verb, string Path, string? Body) Next()
    {
        var (verb, template, operation) = _source.Pick([.. document.Operations]);
        var path = template.Replace("{id}", "1").Replace("{shelterId}", "1");
        var content = operation["requestBody"]?["content"]!["application/json"]!;
        var example =
            content?["examples"] is JsonObject examples ? _source.Pick([.. examples]).Value!["value"]!.ToJsonString()
            : content is null ? null
            : "{}";
        var query = (operation["parameters"]?.AsArray() ?? [])
            .Where(parameter => (string?)parameter!["in"] == "query")
            .ToArray();
        switch (_source.Random.Next(content is null ? 3 : 9))
        {
            case 0 when template.Contains('{'):
                return (verb, template.Replace("{id}", Escaped(Junk() + "x")).Replace("{shelterId}", "-"), example);
            case 1 or 2 when query.Length > 0:
                var parameter = _source.Pick(query)!;
                var value = (string?)parameter["name"] switch
                {
                    "filter" => _source.Pick("(", "name ", "id = ", "-- ", "id > 1 OR OR ") + Junk() + " (",
                    "orderBy" or "pageToken" or "updateMask" or "etag" or "selectSubclasses" => Junk(),
                    _ => JsonNode.Parse(Breaking(parameter["schema"]!, inQuery: true))!.ToString(),
                };
                return (verb, $"{path}?{parameter["name"]}={Escaped(value)}", example);
            case 0 or 1 or 2:
                return (verb, $"{path}?{Escaped(Junk())}={_source.Random.Next()}", example);
            case 3:
                return (verb, path, example?[.._source.Random.Next(1, example.Length)]);
            case > 3 when verb == "PUT" && path == "/shelters/1":
                // An update leaves the nested animals alone, so it does not check their values.
                return Next();
            default:
                return (verb, path, BreakingObject(content!["schema"]!));
        }
    }

    private static string Escaped(string text) => Uri.EscapeDataString(text);

    private static string Quoted(string text) => JsonValue.Create(text).ToJsonString();

    private string Junk() => _source.Pick(s_junk);

    private string BreakingObject(JsonNode schema)
    {
        schema = document.Resolve(schema);
        schema = schema["oneOf"] is JsonArray branches ? document.Resolve(_source.Pick([.. branches])!) : schema;
        var properties = schema["properties"]!.AsObject();
        var (name, property) = _source.Pick([
            .. properties
                .Where(pair => pair.Value!["readOnly"] is null && pair.Key != "etag")
                .Append(new(Junk(), null)),
        ]);
        var named = name != "class" && properties["class"]?["default"] is { } type ? $"\"class\":\"{type}\"," : "";
        return $"{{{named}{Quoted(name)}:{(property is null ? "1" : Breaking(property, inQuery: false))}}}";
    }

    /// <summary>JSON that does not fit the schema. In a query every value is text, so a wrong type is no fault there.</summary>
    private string Breaking(JsonNode schema, bool inQuery)
    {
        if (schema["items"] is { } items)
        {
            return _source.Pick(
                "7",
                "[null]",
                $"[{(items["$ref"] is null ? Breaking(items, inQuery) : BreakingObject(items))}]"
            );
        }

        List<string> faults = inQuery
            ? ["\"a\\u0000\""]
            : ["{}", "[1]", schema["type"]?.ToString() == "boolean" ? "0" : "true", "\"a\\u0000\"", "\"\\udc00\""];
        if (schema["maxLength"] is { } length)
        {
            faults.Add(Quoted(new string('x', (int)length + 1)));
        }
        else if (schema["enum"] is not null || schema["format"] is not null || schema["type"]!.ToString() == "boolean")
        {
            faults.AddRange(Quoted(Junk()), "1.5", "99999999999999999999");
        }

        faults.AddRange(schema["minimum"] is { } least ? [$"{(int)least - 1}"] : []);
        faults.AddRange(schema["maximum"] is { } most ? [$"{(int)most + 1}"] : []);
        return _source.Pick([.. faults]);
    }
}
