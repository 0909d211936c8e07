using Grpc.Net.Client;
using GrpcAnimals.Tests.Tracker;

namespace GrpcAnimals.Tests;

/// <summary>Foreign keys that share a name, are too large for JavaScript, or are required.</summary>
public class ForeignKeyTests
{
    private const string Large = "9007199254740993";

    [Fact]
    public async Task Siblings_with_one_key_name_are_listed_and_paged_apart()
    {
        await using var host = await TrackerApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var users = string.Join(',', Enumerable.Repeat("""{"class":"UserGrant"}""", 51));

        var project = await host.CreateAsync(
            $$"""{"id":7,"userGrants":[{{users}}],"teamGrants":[{"class":"TeamGrant"}]}""",
            "/projects"
        );

        var token = project["userGrantsNextPageToken"];
        Assert.Equal(["UserGrant"], (await host.GetAsync($"/projects/7/userGrants?pageToken={token}")).Each("class"));
        Assert.Equal(
            ["UserGrant"],
            (await host.GetAsync($"/grants?grantedProjectId=7&pageToken={token}")).Each("class")
        );
        Assert.Equal(["TeamGrant"], (await host.GetAsync("/projects/7/teamGrants")).Each("class"));
        var teams = await new Tracker.V1.TrackerService.TrackerServiceClient(channel).ListGrantsAsync(
            new() { TeamGrantGrantedProjectId = 7 }
        );
        Assert.Equal(7, Assert.Single(teams.Grants).TeamGrant.GrantedProjectId);
    }

    [Fact]
    public async Task A_large_id_keeps_its_digits_as_a_string_wherever_it_is_held()
    {
        await using var host = await TrackerApp.StartAsync();

        var project = await host.CreateAsync($$"""{"id":"{{Large}}"}""", "/projects");
        await host.CreateAsync($$"""{"class":"TeamGrant","grantedProjectId":"{{Large}}"}""", "/grants");

        Assert.Contains($"\"id\":\"{Large}\"", project.Text);
        Assert.Contains(
            $"\"grantedProjectId\":\"{Large}\"",
            (await host.GetAsync($"/projects/{Large}/teamGrants")).Text
        );
    }

    [Theory]
    [InlineData("/remarks", """{"text":"a"}""", false)]
    [InlineData("/remarks", """{"text":"a","issueId":1}""", true)]
    [InlineData("/issues/{issueId}/remarks", """{"text":"a"}""", true)]
    [InlineData("/issues/{issueId}/remarks", "{}", false)]
    [InlineData("/issues", """{"class":"Issue","remarks":[{"text":"a"}]}""", true)]
    [InlineData("/issues", """{"class":"Issue","remarks":[{}]}""", false)]
    public async Task OpenAPI_requires_a_foreign_key_just_where_the_server_does(string path, string body, bool isValid)
    {
        await using var host = await TrackerApp.StartAsync();
        await host.CreateAsync("{}", "/issues");

        var answer = await host.PostAsync(path.Replace("{issueId}", "1"), body);

        Assert.Equal(
            (isValid, isValid ? 201 : 400),
            ((await OpenApiDocument.ReadAsync(host)).AcceptsPost(path, body), answer.Status)
        );
    }
}
