using Microsoft.EntityFrameworkCore;
using EventType = GrpcAnimals.V1.AnimalEvent.Types.Type;

namespace GrpcAnimals.Tests;

/// <summary>Runs a theory on each store that can record changes, with and without shortcuts.</summary>
public sealed class RecordingStoresAttribute()
    : StoresAttribute(Store.Sqlite, Store.Postgres, Store.GuestSqlite, Store.GuestPostgres);

public class WatchTests
{
    [SkippableTheory, RecordingStores]
    public async Task A_watch_sends_the_matches_and_then_what_enters_changes_and_leaves(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        using var watcher = await Watcher.StartAsync(host, "/animals:watch?filter=age>5");
        await watcher.ExpectAsync("CHANGED 2", "CURRENT");

        (Func<Task<Answer>> Write, string Event)[] steps =
        [
            (() => host.PostAsync("/animals", """{"class":"Dog","age":9}"""), "CHANGED 3"),
            (() => host.PatchAsync("/animals/1", """{"age":6}"""), "CHANGED 1"),
            (() => host.PostAsync("/animals/1:reclassify", """{"class":"Dog"}"""), "CHANGED 1"),
            (() => host.PatchAsync("/animals/2", """{"age":1}"""), "REMOVED 2"),
            (() => host.DeleteAsync("/animals/3"), "REMOVED 3"),
            (() => host.PostAsync("/animals/3:undelete"), "CHANGED 3"),
            (
                () =>
                    host.PostAsync(
                        "/animals:batchUpdate",
                        """{"animals":[{"id":2,"name":"no match"},{"id":3,"name":"Rex"}]}"""
                    ),
                "CHANGED 3"
            ),
            (
                () => host.PostAsync("/shelters", """{"animals":[{"class":"Bird","age":7}]}""", "Idempotency-Key: k"),
                "CHANGED 4"
            ),
            (() => host.DeleteAsync("/shelters/1?force=true"), "REMOVED 4"),
            (() => host.DeleteAsync("/animals/1?purge=true"), "REMOVED 1"),
        ];
        foreach (var (write, expected) in steps)
        {
            Assert.InRange((await write()).Status, 200, 204);
            await watcher.ExpectAsync(expected);
            Assert.Equal(await watcher.ListAsync(host), watcher.Copy);
        }

        host.Clock.Advance(TimeSpan.FromSeconds(15));
        await watcher.ExpectAsync("CURRENT");
    }

    [SkippableTheory, RecordingStores]
    public async Task A_token_gives_just_what_was_missed_also_after_a_restart(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        await host.SeedAsync("""{"class":"Dog","age":4}""");
        using var watcher = await Watcher.StartAsync(host, "/animals:watch?filter=age>1&readMask=age");
        await watcher.ExpectAsync("CHANGED 1", "CHANGED 2", "CHANGED 3", "CURRENT");

        await host.RestartAsync();
        await watcher.ExpectAsync("WATCH_ENDED");
        await host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(200);
        await host.PatchAsync("/animals/2", """{"age":0}""").ExpectAsync(200);

        Assert.Equal(200, await watcher.ConnectAsync(host.Rest));
        await watcher.ExpectAsync("CHANGED 1", "REMOVED 2", "CURRENT");
        await host.DeleteAsync("/animals/3").ExpectAsync(204);
        await watcher.ExpectAsync("REMOVED 3");
        Assert.Equal(await watcher.ListAsync(host), watcher.Copy);
    }

    [Fact]
    public async Task A_token_from_the_middle_of_the_first_rows_starts_again()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        using var watcher = await Watcher.StartAsync(host, "/animals:watch");
        await watcher.ExpectAsync("CHANGED 1");
        await host.DeleteAsync("/animals/1").ExpectAsync(204);

        await watcher.ConnectAsync(host.Rest);

        await watcher.ExpectAsync("RESET", "CHANGED 2", "CURRENT");
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Old_entries_are_removed_and_a_token_lasts_a_week(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        using var old = await Watcher.StartAsync(host, "/animals:watch?changesOnly=true");
        await old.ExpectAsync("CURRENT");
        await host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(200);
        await host.PatchAsync("/animals/1", """{"age":5}""").ExpectAsync(200);
        await using var outside = host.Scratch.Open();
        Task<int> CountAsync() =>
            outside
                .Database.SqlQuery<int>($"SELECT CAST(count(*) AS int) AS \"Value\" FROM \"RecordedChanges\"")
                .SingleAsync();

        // Nothing is written for nine days, and then a watcher is away while one row is.
        host.Clock.Advance(TimeSpan.FromDays(9));
        using var recent = await Watcher.StartAsync(host, "/animals:watch?changesOnly=true");
        await recent.ExpectAsync("CURRENT");
        await host.PatchAsync("/animals/2", """{"age":5}""").ExpectAsync(200);
        await Eventually.TrueAsync(async () =>
        {
            host.Clock.Advance(TimeSpan.FromMinutes(10));
            return await CountAsync() == 2;
        });

        await recent.ConnectAsync(host.Rest);
        await recent.ExpectAsync("CHANGED 2", "CURRENT");
        Assert.Equal(410, await old.ConnectAsync(host.Rest));
        await old.ExpectAsync("RESUME_TOKEN_EXPIRED");
        using var call = host.Animals.WatchAnimals(new() { ChangesOnly = true, ResumeToken = old.Token });
        Assert.Equal(
            StatusCode.OutOfRange,
            (await Assert.ThrowsAsync<RpcException>(() => call.ResponseStream.MoveNext())).StatusCode
        );
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_restored_database_refuses_later_tokens_and_levels_live_watchers(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        using var live = await Watcher.StartAsync(host, "/animals:watch");
        using var away = await Watcher.StartAsync(host, "/animals:watch");
        await host.CreateAsync("""{"class":"Dog"}""");
        await Task.WhenAll(
            new[] { live, away }.Select(async watcher =>
            {
                while (await watcher.NextAsync() != "CHANGED 3" || watcher.Copy.Count < 3) { }
            })
        );
        host.Clock.Advance(TimeSpan.FromSeconds(15));
        await away.ExpectAsync("CURRENT");

        await using var outside = host.Scratch.Open();
        await outside.Database.ExecuteSqlRawAsync(
            """BEGIN; DELETE FROM "Animals" WHERE "Id" = 3; DELETE FROM "RecordedChanges" WHERE "Position" = (SELECT max("Position") FROM "RecordedChanges"); COMMIT"""
        );
        await host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(200);

        Assert.Equal(410, await away.ConnectAsync(host.Rest));
        var listed = await live.ListAsync(host);
        while (!live.Copy.SequenceEqual(listed))
        {
            await live.NextAsync();
        }
    }

    [Fact]
    public async Task A_browser_gets_events_whose_id_it_can_come_back_with()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        using var http = new HttpClient { DefaultRequestHeaders = { { "Accept", "text/event-stream" } } };
        async Task<string[]> ReadAsync(int count, string? lastId = null)
        {
            using var request = new HttpRequestMessage(
                HttpMethod.Get,
                new Uri(host.Rest, "/animals:watch?filter=id=1&readMask=wing")
            );
            request.Headers.Add("Last-Event-ID", lastId);
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            Assert.Equal(
                (200, "text/event-stream"),
                ((int)response.StatusCode, response.Content.Headers.ContentType!.MediaType)
            );
            var events = System
                .Net.ServerSentEvents.SseParser.Create(await response.Content.ReadAsStreamAsync())
                .EnumerateAsync();
            var all = await events.Take(count).ToListAsync();
            Assert.All(all, one => Assert.Equal(one.EventId, (string?)JsonNode.Parse(one.Data)!["resumeToken"]));
            return
            [
                .. all.Select(one => JsonNode.Parse(one.Data)!).Select(one => $"{one["type"]}{one["animal"]?["wing"]}"),
                all[^1].EventId!,
            ];
        }

        var first = await ReadAsync(2);
        await host.PatchAsync("/animals/1", """{"wing":"a\n\ndata: b"}""").ExpectAsync(200);
        var second = await ReadAsync(2, first[^1]);
        host.Clock.Advance(TimeSpan.FromDays(8));
        var late = await ReadAsync(3, second[^1]);

        Assert.Equal(["CHANGEDbig", "CURRENT"], first[..^1]);
        Assert.Equal(["CHANGEDa\n\ndata: b", "CURRENT"], second[..^1]);
        Assert.Equal(["RESET", second[0], "CURRENT"], late[..^1]);
    }

    [Fact]
    public async Task The_client_reconnects_by_itself_and_starts_again_when_its_token_is_too_old()
    {
        var port = Daemon.FreePort();
        await using var host = await TestHost.StartAsync(Store.Sqlite, options =>
            options with
            {
                SampleData = true,
                GrpcPort = port,
            }
        );
        using var client = new AnimalsClient(new() { Address = host.Grpc });
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        await using var events = client
            .Animals.WatchAsync(new() { Filter = "class = Bird" }, stop.Token)
            .GetAsyncEnumerator();
        async Task<(EventType, int?)> NextAsync() =>
            await events.MoveNextAsync() ? (events.Current.Type, events.Current.Animal?.Age) : default;

        Assert.Equal([(EventType.Changed, 3), (EventType.Current, null)], [await NextAsync(), await NextAsync()]);
        await host.RestartAsync();
        await host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(200);
        Assert.Equal([(EventType.Changed, 4), (EventType.Current, null)], [await NextAsync(), await NextAsync()]);
        await host.RestartAsync();
        host.Clock.Advance(TimeSpan.FromDays(8));
        Assert.Equal(
            [(EventType.Reset, null), (EventType.Changed, 4), (EventType.Current, null)],
            [await NextAsync(), await NextAsync(), await NextAsync()]
        );

        var wrong = await Assert.ThrowsAsync<RpcException>(async () =>
            await client.Animals.WatchAsync(new() { Filter = "horn = 1" }).ToListAsync()
        );
        Assert.Equal(["filter"], wrong.GetFieldViolations().Select(found => found.Field));
        await stop.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(NextAsync);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_filter_or_a_mask_through_a_relation_follows_the_related_row(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.CreateAsync("""{"name":"North","animals":[{"class":"Dog"}]}""", "/shelters");
        await host.CreateAsync("""{"name":"South","animals":[{"class":"Dog"}]}""", "/shelters");
        using var named = await Watcher.StartAsync(host, "/animals:watch?filter=shelter.name=North");
        using var nested = await Watcher.StartAsync(host, "/animals:watch?readMask=shelter.name&shelterId=2");
        using var holders = await Watcher.StartAsync(host, "/shelters:watch?readMask=animals.age");
        await Task.WhenAll(
            named.ExpectAsync("CHANGED 1", "CURRENT"),
            nested.ExpectAsync("CHANGED 2", "CURRENT"),
            holders.ExpectAsync("CHANGED 1", "CHANGED 2", "CURRENT")
        );

        await host.PatchAsync("/shelters/2", """{"name":"North"}""").ExpectAsync(200);
        await Task.WhenAll(
            named.ExpectAsync("CHANGED 2"),
            nested.ExpectAsync("CHANGED 2"),
            holders.ExpectAsync("CHANGED 2")
        );
        await host.PatchAsync("/animals/1", """{"age":2}""").ExpectAsync(200);
        await Task.WhenAll(named.ExpectAsync("CHANGED 1"), holders.ExpectAsync("CHANGED 1"));

        foreach (var watcher in new[] { named, nested, holders })
        {
            Assert.Equal(await watcher.ListAsync(host), watcher.Copy);
        }
    }

    [Theory]
    [InlineData("query=adoptable", "change with the time")]
    [InlineData("resumeToken=x", "is damaged")]
    [InlineData("resumeToken=AAAA", "from a watch of other rows")]
    [InlineData("filter=horn=1", "is not a field")]
    [InlineData("readMask=horn", "is not a field")]
    public async Task What_cannot_be_watched_is_refused_with_its_cause(string query, string cause)
    {
        await using var host = await TestHost.StartAsync();

        Assert.Contains(cause, (await host.GetAsync($"/animals:watch?{query}").ExpectAsync(400)).Message);
    }

    [SkippableTheory, Stores(Store.Memory, Store.GuestMemory, Store.GuestMariaDb)]
    public async Task Another_store_says_that_it_records_nothing(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);

        await host.GetAsync("/animals:watch").ExpectAsync(501, "NOT_SUPPORTED");
        await host.GetAsync("/animals/1/revisions").ExpectAsync(501, "NOT_SUPPORTED");
    }
}
