namespace GrpcAnimals.Tests;

public class ReleasedOpenApiTests
{
    private static readonly string[] s_prose = ["description", "summary", "examples", "info"];

    [SkippableFact]
    public async Task Every_released_route_and_field_remains()
    {
        using var scratch = new Scratch(Store.Memory);
        using var released = await new ServerProcess(scratch) { Program = Released.Latest.Server }.StartAsync();
        await using var host = await TestHost.StartAsync(Store.Memory);

        var before = FactsOf((await released.GetAsync("/openapi.json")).Json, "").ToList();
        var now = FactsOf((await host.GetAsync("/openapi.json")).Json, "").ToList();

        Assert.Contains("/components/schemas/Bird/properties/wing/maxLength = 200", before);
        Assert.Empty(before.Except(now));
        Assert.DoesNotContain(now.Except(before), fact => IsNewDemand(fact, before));
    }

    /// <summary>Each value with its path. A list's items go by their names or values, so more may come between them.</summary>
    private static IEnumerable<string> FactsOf(JsonNode? node, string path) =>
        node switch
        {
            JsonObject members => members
                .Where(member =>
                    path.EndsWith("/properties", StringComparison.Ordinal) || !s_prose.Contains(member.Key)
                )
                .SelectMany(member => FactsOf(member.Value, $"{path}/{member.Key}")),
            JsonArray items => items.SelectMany(item => FactsOf(item, $"{path}[{(item as JsonObject)?["name"]}]")),
            _ => [$"{path} = {node}"],
        };

    /// <summary>Whether a released schema or operation requires something that it did not.</summary>
    private static bool IsNewDemand(string fact, List<string> before) =>
        fact.Split("/required") is [var owner, _]
        && before.Exists(old => old.StartsWith(owner.Split("/parameters")[0] + "/", StringComparison.Ordinal));
}
