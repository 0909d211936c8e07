using System.Text;
using Microsoft.EntityFrameworkCore;
using static GrpcAnimals.Tests.Support.SupportApp;

namespace GrpcAnimals.Tests;

/// <summary>A request id is its caller's.</summary>
public class RequestIdTests
{
    private const string Idea = """{"class":"Idea","title":"private words","isPublic":true}""";
    private const string Dog = """{"class":"Dog"}""";

    [SkippableTheory, GuestStores]
    public async Task One_caller_neither_replays_nor_blocks_anothers(Store store)
    {
        await using var host = await StartEmptyAsync(store);
        (string Caller, string Body)[] calls = [(Ann, Idea), (Bob, Idea), (Staff, """{"class":"Bug"}""")];
        Task<Answer[]> SendAllAsync() =>
            Task.WhenAll(
                calls.Select(call => host.PostAsync("/tickets?requestId=1", call.Body, call.Caller).ExpectAsync(201))
            );

        var (first, again) = (await SendAllAsync(), await SendAllAsync());

        Assert.Equal(["ann", "bob", "sam"], first.Select(answer => answer["owner"]));
        Assert.Equal(first.Select(answer => answer.Text), again.Select(answer => answer.Text));
        Assert.Equal(3, (await host.GetAsync("/tickets", Boss)).Each("id").Count);
        await host.PostAsync("/tickets?requestId=1", """{"class":"Bug"}""", Bob).ExpectAsync(400, "REQUEST_ID_REUSED");
    }

    [Fact]
    public async Task A_replay_shows_what_the_caller_may_see_now_and_the_record_holds_no_values()
    {
        await using var host = await StartEmptyAsync(Store.GuestSqlite);
        await host.PostAsync("/tickets?requestId=1", Idea, Ann).ExpectAsync(201);
        await host.PatchAsync("/tickets/1", """{"owner":"bob","title":"other","cost":5,"note":"secret"}""", Boss)
            .ExpectAsync(200);

        var replay = await host.PostAsync("/tickets?requestId=1", Idea, Ann).ExpectAsync(201);

        Assert.Equal((await host.GetAsync("/tickets/1", Ann)).Text, replay.Text);
        Assert.Equal(("other", null, null), (replay["title"], replay["cost"], replay["note"]));
        var stored = await host.UseAsync(
            (DbContext context) =>
                context.Database.SqlQuery<byte[]>($"SELECT Response AS Value FROM RecordedRequests").SingleAsync()
        );
        Assert.DoesNotContain("private words", Encoding.Latin1.GetString(stored));
    }

    [Fact]
    public async Task A_replay_of_a_purged_animal_has_only_its_id()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.CreateAsync("""{"class":"Dog","name":"Rex"}""", "/animals?requestId=1");
        await host.DeleteAsync("/animals/1?purge=true").ExpectAsync(204);

        var replay = await host.CreateAsync("""{"class":"Dog","name":"Rex"}""", "/animals?requestId=1");

        Assert.Equal("""{"class":"Dog","id":1,"etag":".part"}""", replay.Text);
    }

    [Fact]
    public async Task A_key_that_takes_anothers_place_is_the_same_caller()
    {
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                WriteKeys =
                [
                    "old",
                    "new",
                    "till:old-0123456789abcdef",
                    "till:new-0123456789abcdef",
                    "web:old-0123456789abcdef",
                ],
            }
        );
        async Task<string> CreateAsync(string key) =>
            (await host.PostAsync("/animals?requestId=1", Dog, $"Authorization: Bearer {key}").ExpectAsync(201))["id"]!;

        Assert.Equal(
            ["1", "1", "2", "2", "3"],
            [
                await CreateAsync("old"),
                await CreateAsync("new"),
                await CreateAsync("till:old-0123456789abcdef"),
                await CreateAsync("till:new-0123456789abcdef"),
                await CreateAsync("web:old-0123456789abcdef"),
            ]
        );
    }
}
