using ProtoHierarchy.Api.Standard;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A standard method whose messages are written, and that a service is to declare.</summary>
/// <param name="Verb">Which method.</param>
/// <param name="Request">Its request.</param>
/// <param name="Head">Its comment and its signature.</param>
/// <param name="Rows">The field in which a request carries the resource.</param>
internal sealed record NewMethod(Verb Verb, Block Request, string[] Head, string Rows)
{
    /// <param name="collection">The path of its collection. Null if it is for gRPC alone.</param>
    /// <param name="otherPaths">Those of a list or a create under a parent.</param>
    public IEnumerable<string> Lines(string? collection, IEnumerable<string> otherPaths)
    {
        string[] level =
            Verb.Write is null ? ["  option idempotency_level = NO_SIDE_EFFECTS;"]
            : Verb == Verb.BatchUpsert ? ["  option idempotency_level = IDEMPOTENT;"]
            : [];
        string[] route = (collection is null ? [] : Rule(collection, otherPaths)) switch
        {
            [] => [],
            [var only] => [$"  option (google.api.http) = {{{only}}};"],
            var lines => ["  option (google.api.http) = {", .. lines.Select(line => $"    {line}"), "  };"],
        };
        return [.. Head, .. level, .. route, "}"];
    }

    /// <summary>The lines of its <c>google.api.http</c> option.</summary>
    private string[] Rule(string collection, IEnumerable<string> otherPaths)
    {
        var (method, rest) = Verb.Route;
        var path = $"\"{collection}{(Verb == Verb.Update ? rest.Replace("{id}", $"{{{Rows}.id}}") : rest)}\"";
        string[] body =
            Verb is { HasRows: true, IsPlural: false } ? [$"body: \"{Rows}\""]
            : method == "post" ? ["body: \"*\""]
            : [];
        var others = Verb == Verb.Update ? [$"put: {path}"] : otherPaths.Select(other => $"{method}: \"{other}\"");
        string[] Binding(string route) =>
            body is [var line]
                ? ["additional_bindings: {", $"  {route}", $"  {line}", "}"]
                : [$"additional_bindings: {{{route}}}"];

        return [$"{method}: {path}", .. body, .. others.SelectMany(Binding)];
    }
}
