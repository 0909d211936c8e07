using Google.Protobuf.WellKnownTypes;
using Grpc.Net.Client;
using GrpcAnimals.Tests.Tracker;
using static GrpcAnimals.Tests.Tracker.V1.TrackerService;

namespace GrpcAnimals.Tests;

/// <summary>Callers that were built before a subclass came, or before it was renamed, go on working.</summary>
public class OldCallerTests
{
    [Fact]
    public async Task Over_REST_a_renamed_subclass_goes_by_its_old_name()
    {
        await using var host = await TrackerApp.StartAsync();
        await host.CreateAsync("{}", "/issues");

        var created = await host.CreateAsync("""{"class":"Bug","trace":"a"}""", "/issues");
        var changed = await host.PatchAsync("/issues/2?updateMask=bug.trace", """{"trace":"b"}""").ExpectAsync(200);

        Assert.Equal(("Bug", "Bug", "b"), (created["class"], changed["class"], changed["trace"]));
        Assert.Equal(["Bug", "Issue"], (await host.GetAsync("/issues?orderBy=class")).Each("class"));
        Assert.Equal(["2"], await host.FilterAsync("class = Bug", path: "/issues"));
        Assert.Contains(
            "one of Issue, Bug",
            (await host.PostAsync("/issues", """{"class":"Defect"}""").RefusedAsync("class")).Message
        );
    }

    [Fact]
    public async Task Over_gRPC_its_old_name_and_its_new_one_both_lead_to_its_fields()
    {
        await using var host = await TrackerApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var client = new TrackerServiceClient(channel);
        await client.CreateIssueAsync(new() { Issue = new() { Defect = new() } });

        foreach (var path in new[] { "bug.trace", "defect.trace" })
        {
            await client.UpdateIssueAsync(
                new()
                {
                    Issue = new()
                    {
                        Id = 1,
                        Defect = new() { Trace = path },
                    },
                    UpdateMask = new() { Paths = { path } },
                }
            );

            var found = await client.ListIssuesAsync(new() { Filter = $"class = Bug AND {path} = \"{path}\"" });
            Assert.Equal(path, Assert.Single(found.Issues).Defect.Trace);
        }
    }

    [Fact]
    public async Task No_class_means_a_concrete_base_unless_the_body_or_the_method_is_about_a_subclass()
    {
        await using var host = await TrackerApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);

        var created = await host.CreateAsync("""{"title":"a"}""", "/issues");
        var replaced = await host.PutAsync("/issues/1", """{"title":"b"}""").ExpectAsync(200);
        var other = await new TrackerServiceClient(channel).CreateIssueAsync(new() { Issue = new() { Title = "c" } });

        Assert.Equal(("Issue", "b", null), (created["class"], replaced["title"], other.Defect));
        await host.PostAsync("/issues", """{"trace":"a"}""").RefusedAsync("class");
        await host.PostAsync("/issues/1:reclassify", """{"title":"a"}""").RefusedAsync("class");
        await host.PostAsync("/grants").RefusedAsync("class");
    }

    [Fact]
    public async Task A_replacement_with_no_class_keeps_the_subclass_and_its_own_fields()
    {
        await using var host = await TrackerApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        await host.CreateAsync("""{"class":"Bug","title":"a","trace":"kept"}""", "/issues");

        var put = await host.PutAsync("/issues/1", "{}").ExpectAsync(200);
        var replaced = await new TrackerServiceClient(channel).UpdateIssueAsync(
            new()
            {
                Issue = new() { Id = 1, Title = "b" },
                UpdateMask = new FieldMask { Paths = { "*" } },
            }
        );

        Assert.Equal(("Bug", null, "kept"), (put["class"], put["title"], put["trace"]));
        Assert.Equal(("b", "kept"), (replaced.Title, replaced.Defect.Trace));
        await host.PutAsync("/issues/1", """{"class":"Issue"}""").ExpectAsync(400, "CLASS_CHANGED");
        Assert.Null((await host.PutAsync("/issues/1", """{"class":"Bug"}""").ExpectAsync(200))["trace"]);
    }
}
