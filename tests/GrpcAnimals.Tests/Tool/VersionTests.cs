using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>How the proto tool starts a version, keeps all level, and stops serving an entity.</summary>
public class VersionTests
{
    private static readonly Survey s_first = Surveys.Of<First.Ticket>();

    [Theory]
    [InlineData(null, "/v2")]
    [InlineData("/api", "/api/v2")]
    [InlineData("/api/v1", "/api/v2")]
    public async Task A_new_version_is_a_copy_with_its_own_package_and_routes(string? prefix, string expected)
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(
            s_first,
            new()
            {
                Entities = ["Ticket", "Queue"],
                Excluded = ["Ticket.Note"],
                Prefix = prefix,
            }
        );
        var first = folder.Text;

        await folder.UpdateAsync(s_first, new() { NewVersion = "v2" });

        Assert.Equal(first, folder.Text);
        Assert.Equal(
            first
                .Replace("shop.v1", "shop.v2")
                .Replace("Shop.V1", "Shop.V2")
                .Replace($": \"{prefix}/", $": \"{expected}/"),
            folder.TextOf("v2")
        );
        var locked = folder.Lock;
        Assert.False(await folder.UpdateAsync(s_first));
        Assert.Equal(locked, folder.Lock);
    }

    [Fact]
    public async Task A_change_of_the_entities_reaches_every_version_and_an_option_only_the_one_that_is_named()
    {
        using var folder = await TwoVersionsAsync();

        await folder.UpdateAsync(
            Surveys.Of<Later.Ticket>(),
            new()
            {
                Renamed = ["Ticket.Note=Remark"],
                Version = "v2",
                Excluded = ["Ticket.Title"],
            }
        );

        Assert.All([folder.Text, folder.TextOf("v2")], text =>
        {
            Assert.Contains("optional string remark = 3 [json_name = \"note\"];", text);
            Assert.Contains("optional int32 rank = 7;", text);
        });
        Assert.Contains("string title", folder.Text);
        Assert.DoesNotContain("string title", folder.TextOf("v2"));
        Assert.False(await folder.UpdateAsync(Surveys.Of<Later.Ticket>()));
    }

    [Fact]
    public async Task An_entity_leaves_one_version_and_comes_back_to_the_latest()
    {
        using var folder = await TwoVersionsAsync();
        var first = folder.Text;

        await folder.UpdateAsync(s_first, new() { Removed = ["Queue"], Version = "v2" });

        Assert.Equal(first, folder.Text);
        Assert.DoesNotMatch("QueueService|message Queue|Queue queue|/queues", folder.TextOf("v2"));
        Assert.False(await folder.UpdateAsync(s_first));
        await folder.UpdateAsync(s_first, new() { Entities = ["Queue"] });
        Assert.Contains("get: \"/v2/queues\"", folder.TextOf("v2"));
        Assert.Equal(first, folder.Text);
    }

    [Fact]
    public async Task A_removed_entity_leaves_nothing_behind_but_reserved_names_and_the_foreign_key()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_first, new() { Entities = ["Queue"], ReadOnly = ["Ticket"] });
        Assert.Contains("empty.proto", folder.Text);

        await folder.UpdateAsync(s_first, new() { Removed = ["Queue"] });

        Assert.Equal(["id", "title", "note", "queue_id", "etag"], await folder.FieldsAsync("Ticket"));
        Assert.DoesNotMatch("Queue|/queues|Urgency|empty.proto", folder.Text);
        Assert.DoesNotContain("Queue", folder.Lock);
        Assert.False(await folder.UpdateAsync(s_first));
    }

    [Fact]
    public async Task A_service_whose_entity_has_gone_is_refused_until_it_is_removed()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_first, new() { Entities = ["Ticket", "Queue"] });
        var survey = Surveys.Of<Alone.Ticket>();

        Assert.EndsWith("To stop serving it, add: --remove Queue", await folder.RefusalAsync(survey));

        await folder.UpdateAsync(survey, new() { Removed = ["Queue"] });
        Assert.Equal(["TicketService"], (await folder.CompileAsync()).Service.Select(service => service.Name));
        Assert.DoesNotContain("queue_id", await folder.FieldsAsync("ListTicketsRequest"));
    }

    [Fact]
    public async Task A_refusal_says_what_is_in_the_way()
    {
        using var folder = await TwoVersionsAsync();
        folder.Text = folder.Text.Replace(
            "service QueueService {",
            "service QueueService {\n  rpc Drain(GetQueueRequest) returns (Queue);"
        );

        Assert.StartsWith(
            "Drain still uses shop.v1.Queue.",
            await folder.RefusalAsync(s_first, new() { Removed = ["Queue"] })
        );
        Assert.StartsWith(
            "--remove Desk names no entity",
            await folder.RefusalAsync(s_first, new() { Removed = ["Desk"] })
        );
        Assert.EndsWith(
            "These are served: shop.v1, shop.v2.",
            await folder.RefusalAsync(s_first, new() { Version = "v3" })
        );
        Assert.StartsWith("shop.v2 is there already.", await folder.RefusalAsync(s_first, new() { NewVersion = "v2" }));
        Assert.Contains("a name such as v2", await folder.RefusalAsync(s_first, new() { NewVersion = "next" }));
        Assert.Contains(
            "the same routes",
            await folder.RefusalAsync(s_first, new() { NewVersion = "v3", Prefix = "v2" })
        );
    }

    private static async Task<ProtoFolder> TwoVersionsAsync()
    {
        var folder = new ProtoFolder();
        await folder.UpdateAsync(s_first, new() { Entities = ["Ticket", "Queue"] });
        await folder.UpdateAsync(s_first, new() { NewVersion = "v2" });
        return folder;
    }

    private enum Urgency
    {
        Low,
        High,
    }

    private static class First
    {
        internal sealed record Ticket(int Id, string? Title, string? Note, int? QueueId)
        {
            public Queue? Queue { get; set; }
        }

        internal sealed record Queue(int Id, Urgency Urgency)
        {
            public List<Ticket> Tickets { get; } = [];
        }
    }

    private static class Later
    {
        internal sealed record Ticket(int Id, string? Title, string? Remark, int? QueueId, int? Rank)
        {
            public Queue? Queue { get; set; }
        }

        internal sealed record Queue(int Id, Urgency Urgency)
        {
            public List<Ticket> Tickets { get; } = [];
        }
    }

    private static class Alone
    {
        internal sealed record Ticket(int Id, string? Title, string? Note);
    }
}
