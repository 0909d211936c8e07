using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class WatchLimitTests
{
    [Fact]
    public async Task Watches_have_places_of_their_own()
    {
        await using var host = await TestHost.StartAsync(Store.Sqlite, options =>
            options with
            {
                MaxCalls = 1,
                MaxWatches = 3,
            }
        );
        var watchers = await Task.WhenAll(
            Enumerable.Range(0, 3).Select(_ => Watcher.StartAsync(host, "/animals:watch"))
        );

        await host.GetAsync("/shelters:watch").ExpectAsync(429, "OVERLOADED");
        var browser = await host.GetAsync("/animals:watch", "Accept: text/event-stream", "Last-Event-ID: any");
        await host.GetAsync("/animals:stream").ExpectAsync(200);

        Assert.Matches("^event: error\ndata: .*OVERLOADED.*\n\n$", browser.Expect(200).Text);
        Array.ForEach(watchers, watcher => watcher.Dispose());
        using var next = new Watcher("/animals:watch");
        await Eventually.TrueAsync(async () => await next.ConnectAsync(host.Rest) == 200);
    }

    [Fact]
    public async Task A_watch_ends_after_an_hour_so_that_its_caller_is_checked_again()
    {
        await using var host = await TestHost.StartAsync();
        using var call = host.Animals.WatchAnimals(new());
        await call.ResponseStream.MoveNext();

        host.Clock.Advance(TimeSpan.FromHours(1));

        var ended = await Assert.ThrowsAsync<RpcException>(async () =>
            await call.ResponseStream.ReadAllAsync().ToListAsync()
        );
        Assert.Equal(StatusCode.Unavailable, ended.StatusCode);
        Assert.Contains("an hour", ended.Status.Detail);
    }

    [Fact]
    public async Task A_watcher_who_stops_reading_is_dropped_and_holds_up_no_other()
    {
        await using var host = await TestHost.StartAsync(Store.Sqlite, options => options with { MaxWatches = 2 });
        using var reading = await Watcher.StartAsync(host, "/animals:watch");
        using var stalled = await Watcher.StartAsync(host, "/animals:watch");
        await Task.WhenAll(reading.ExpectAsync("CURRENT"), stalled.ExpectAsync("CURRENT"));

        var animal = $$"""{"class":"Dog","description":"{{new string('x', 10_000)}}"}""";
        for (var batch = 0; batch < 4; batch++)
        {
            await host.PostAsync(
                    "/animals:batchCreate",
                    $$"""{"idsOnly":true,"animals":[{{string.Join(',', Enumerable.Repeat(animal, 225))}}]}"""
                )
                .ExpectAsync(200);
        }

        while (reading.Copy.Count < 900)
        {
            await reading.NextAsync();
        }

        using var third = new Watcher("/animals:watch?changesOnly=true");
        await Eventually.TrueAsync(async () =>
        {
            host.Clock.Advance(TimeSpan.FromSeconds(10));
            return await third.ConnectAsync(host.Rest) == 200;
        });
        await Assert.ThrowsAnyAsync<Exception>(async () =>
        {
            while (true)
            {
                await stalled.NextAsync();
            }
        });
        Assert.InRange(stalled.Copy.Count, 0, 899);

        reading.Dispose();
        await Eventually.TrueAsync(async () => await stalled.ConnectAsync(host.Rest) == 200);
        while (await stalled.NextAsync() != "CURRENT") { }

        Assert.Equal(reading.Copy, stalled.Copy);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Watchers_who_ask_the_same_share_one_query(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        var watchers = await Task.WhenAll(
            Enumerable.Range(0, 20).Select(index => Watcher.StartAsync(host, $"/animals:watch?filter=age>{index % 2}"))
        );
        await Task.WhenAll(watchers.Select(watcher => watcher.ExpectAsync("CHANGED 1", "CHANGED 2", "CURRENT")));

        var sql = await host.Log.SqlOfAsync(async () =>
        {
            await host.CreateAsync("""{"class":"Dog","age":5}""");
            await Task.WhenAll(watchers.Select(watcher => watcher.ExpectAsync("CHANGED 3")));
        });

        Assert.Equal(2, sql.Count(command => command.Contains("SELECT")));
        Array.ForEach(watchers, watcher => watcher.Dispose());
    }

    [SkippableFact]
    public async Task A_filter_that_has_become_frequent_makes_no_watcher_read_all_its_rows_again()
    {
        await using var host = await TestHost.StartWithSamplesAsync(Store.Postgres);
        using var early = await Watcher.StartAsync(host, "/animals:watch?filter=age>4");
        await early.ExpectAsync("CHANGED 2", "CURRENT");
        for (var use = 0; use < 250; use++)
        {
            await host.GetAsync("/animals?filter=age>4").ExpectAsync(200);
        }

        using var late = await Watcher.StartAsync(host, "/animals:watch?filter=age>4");
        await late.ExpectAsync("CHANGED 2", "CURRENT");

        var sql = await host.Log.SqlOfAsync(async () =>
        {
            await host.CreateAsync("""{"class":"Dog","age":5}""");
            await Task.WhenAll(early.ExpectAsync("CHANGED 3"), late.ExpectAsync("CHANGED 3"));
        });

        Assert.Single(sql, command => command.Contains("SELECT"));
    }

    [Fact]
    public async Task Past_the_ids_that_a_watch_remembers_it_is_still_told_of_what_leaves()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var outside = host.Scratch.Open();
        await outside.Database.ExecuteSqlRawAsync(
            """
            WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 100000)
            INSERT INTO Animals (Class, Status, CreateTime, UpdateTime, StatusChangeTime, Etag, ExternalSource)
            SELECT Class, Status, CreateTime, UpdateTime, StatusChangeTime, Etag, ExternalSource FROM Animals, numbers WHERE Id = 2
            """
        );
        using var watcher = await Watcher.StartAsync(host, "/animals:watch?changesOnly=true");
        await watcher.ExpectAsync("CURRENT");
        using var call = host.Animals.WatchAnimals(new() { ReadMask = new() { Paths = { "id" } } });
        Assert.Equal(
            100_002,
            await call.ResponseStream.ReadAllAsync().TakeWhile(received => received.Animal is not null).CountAsync()
        );

        await host.DeleteAsync("/animals/100002").ExpectAsync(204);

        await watcher.ExpectAsync("REMOVED 100002");
        Assert.Equal(100_002, (await call.ResponseStream.ReadAllAsync().FirstAsync()).Id);
    }
}
