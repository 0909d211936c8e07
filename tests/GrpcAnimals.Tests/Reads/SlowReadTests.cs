using GrpcAnimals.Tests.Ledger;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.Caching.Memory;

namespace GrpcAnimals.Tests;

public class SlowReadTests
{
    /// <summary>No query of the animals ever ends.</summary>
    private const string Endless = """
        ALTER TABLE "Animals" RENAME TO "Kept";
        CREATE VIEW "Animals" AS WITH RECURSIVE endless(n) AS (SELECT 1 UNION ALL SELECT n % 2 + 1 FROM endless)
        SELECT "Kept".* FROM endless CROSS JOIN "Kept" WHERE n < 0
        """;

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres, Store.GuestSqlite)]
    public async Task A_read_is_stopped_in_the_database_at_its_deadline_or_at_the_time_limit(Store store)
    {
        await using var host = await TestHost.StartAsync(store, options =>
            options with
            {
                SampleData = true,
                ReadTimeout = TimeSpan.FromSeconds(2),
            }
        );
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlRawAsync(Endless);

        await Task.WhenAll(
            host.Animals.ListAnimalsAsync(new(), deadline: DateTime.UtcNow.AddSeconds(1))
                .RefusedAsync(StatusCode.DeadlineExceeded),
            host.GetAsync("/animals:aggregate").ExpectAsync(504, "TIMED_OUT")
        );

        // Neither can succeed while a query still reads the view.
        var needsNoReader = store.IsSqlite()
            ? "PRAGMA wal_checkpoint(TRUNCATE)"
            : """SET lock_timeout = '60s'; DROP VIEW "Animals"; SELECT 0""";
        await Eventually.TrueAsync(async () =>
            await database.Database.SqlQueryRaw<int>(needsNoReader).ToListAsync() is [0]
        );
    }

    [Fact]
    public async Task Searches_that_never_end_leave_threads_and_connections_for_other_calls()
    {
        using var scratch = new Scratch();

        // The pool adds no thread by itself, so a server that counted on that would never answer.
        using var server = await new ServerProcess(
            scratch,
            ("ANIMALS_READ_TIMEOUT", "600"),
            ("DOTNET_ThreadPool_DisableStarvationDetection", "1")
        ).StartAsync();
        await server.CreateAsync("""{"animals":[{"class":"Dog"}]}""", "/shelters");
        await using var database = scratch.Open();
        await database.Database.ExecuteSqlRawAsync(Endless);

        using var channel = server.Channel();
        var (animals, shelters) = (
            new AnimalService.AnimalServiceClient(channel),
            new ShelterService.ShelterServiceClient(channel)
        );
        await shelters.ListSheltersAsync(new());
        var searches = Enumerable
            .Range(0, 40)
            .Select(_ => animals.ListAnimalsAsync(new() { Filter = "age > 1" }))
            .ToList();

        Assert.Single((await shelters.ListSheltersAsync(new())).Shelters);
        await server.GetAsync("/healthz").ExpectAsync(200);
        Assert.DoesNotContain(searches, search => search.ResponseAsync.IsCompleted);
        searches.ForEach(search => search.Dispose());
        Assert.Equal(["1"], (await server.GetAsync("/shelters:aggregate")).Each("count"));
    }

    [SkippableTheory, Stores(Store.Postgres, Store.GuestPostgres)]
    public async Task PostgreSQL_is_told_not_to_compile_a_long_query_to_machine_code(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        Task<string[]> SqlOfAsync(int tests) =>
            host.Log.SqlOfAsync(() =>
                host.FilterAsync(string.Join(" OR ", Enumerable.Repeat("animals.tail:x", tests)), path: "/shelters")
            );

        Assert.Single(await SqlOfAsync(1));
        Assert.Contains("SET LOCAL jit = off", (await SqlOfAsync(3))[0]);
    }

    [Fact]
    public async Task What_is_kept_of_distinct_filters_is_bounded_and_the_model_stays()
    {
        await using var host = await LedgerApp.StartAsync(Store.GuestSqlite, [], Mapping.PerHierarchyWithSharedColumn);
        var (cache, model) = await host.UseAsync(
            (DbContext context) => Task.FromResult(((MemoryCache)context.GetService<IMemoryCache>(), context.Model))
        );
        var counts = new List<int>();

        for (var tests = 380; tests < 410 && (counts.Count < 2 || counts[^1] > counts[^2]); tests++)
        {
            await host.FilterAsync(string.Join(' ', Enumerable.Repeat("big>0", tests)), path: "/entries");
            counts.Add(cache.Count);
        }

        Assert.True(counts[^1] < counts[^2], string.Join(' ', counts));
        Assert.Same(model, await host.UseAsync((DbContext context) => Task.FromResult(context.Model)));
    }
}
