using Grpc.Net.Client;
using GrpcAnimals.Tests.Tracker;

namespace GrpcAnimals.Tests;

/// <summary>One application serves the same entities in two versions.</summary>
public class TwoVersionTests
{
    [Fact]
    public async Task Each_shows_the_same_rows_and_links_in_its_own_words()
    {
        await using var host = await TrackerApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        await host.CreateAsync("""{"class":"Defect","summary":"a"}""", "/v2/issues");
        await host.CreateAsync("""{"title":"b"}""", "/issues");
        await host.CreateAsync("""{"id":"7","issueIds":[1]}""", "/v2/projects");

        var (first, second) = (
            await host.GetAsync("/issues?projectId=7"),
            await host.GetAsync("/v2/issues?projectId=7")
        );
        var typed = await new Tracker.V2.TrackerService.TrackerServiceClient(channel).ListIssuesAsync(
            new() { ProjectId = 7 }
        );

        Assert.Equal(("Bug", "a"), (first.Each("class").Single(), first.Each("title").Single()));
        Assert.Equal(("Defect", "a"), (second.Each("class").Single(), second.Each("summary").Single()));
        Assert.Equal("a", Assert.Single(typed.Issues).Title);
    }

    [Fact]
    public async Task In_OpenAPI_the_second_has_names_of_its_own_and_changes_nothing_of_the_first()
    {
        await using var alone = await TrackerApp.StartAsync(withV2: false);
        await using var host = await TrackerApp.StartAsync();

        var (before, document) = (await OpenApiDocument.ReadAsync(alone), await OpenApiDocument.ReadAsync(host));

        var ids = document.Operations.Select(found => found.Operation["operationId"]!.ToString()).ToList();
        Assert.Distinct(ids);
        Assert.Contains("V2CreateIssue", ids);
        Assert.All(before.Root["paths"]!.AsObject(), path =>
            Assert.Equal(path.Value!.ToString(), document.Root["paths"]![path.Key]!.ToString())
        );
        var schemas = document.Root["components"]!["schemas"]!;
        Assert.All(before.Root["components"]!["schemas"]!.AsObject(), schema =>
            Assert.Equal(schema.Value!.ToString(), schemas[schema.Key]!.ToString())
        );
        const string Body = """{"class":"Issue","summary":"a"}""";
        Assert.Equal((false, true), (document.AcceptsPost("/issues", Body), document.AcceptsPost("/v2/issues", Body)));
    }
}
