using Grpc.Net.Client;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>Reads by id on PostgreSQL that share a query.</summary>
public class PostgresReadTests
{
    private const int Rows = 60;

    [SkippableFact]
    public async Task Gets_that_share_a_query_give_what_each_gives_alone()
    {
        await using var host = await StartAsync<Monitored>();
        await host.DeleteAsync("/animals/3").ExpectAsync(204);
        await host.RunSqlAsync("""UPDATE "Animal" SET "Discriminator" = 'Cat' WHERE "Id" = 5""");
        await host.RunSqlAsync("""UPDATE "Animal" SET "Status" = 'Unheard of' WHERE "Id" = 7""");

        // Some rows are asked for twice, and some that there are not.
        string[] paths =
        [
            .. Enumerable
                .Range(0, 3 * Rows)
                .Select(index => $"/animals/{(index / 3) + (index % 3 * 2)}?showDeleted={index % 4 == 0}"),
        ];
        static string Told(Answer answer) => $"{answer.Status} {answer.Text}";
        var alone = new List<string>();
        foreach (var path in paths)
        {
            alone.Add(Told(await host.GetAsync(path)));
        }

        Assert.All(["200 ", "NOT_FOUND", "UNKNOWN_CLASS", "UNKNOWN_VALUE"], outcome =>
            Assert.Contains(alone, told => told.Contains(outcome))
        );
        await UntilSharedAsync(host, async () =>
            Assert.Equal(alone, (await Task.WhenAll(paths.Select(path => host.GetAsync(path)))).Select(Told))
        );
    }

    [SkippableFact]
    public async Task A_get_sees_every_write_that_was_answered_before_it()
    {
        await using var host = await StartAsync<Plain>();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var animals = new AnimalService.AnimalServiceClient(channel);
        var round = 0;

        await UntilSharedAsync(host, () =>
        {
            round++;
            return Task.WhenAll(
                Enumerable
                    .Range(1, Rows)
                    .Select(async id =>
                    {
                        var written = await host.PatchAsync($"/animals/{id}", $$"""{"name":"{{round}} {{id}}"}""");
                        var read = await animals.GetAnimalAsync(new() { Id = id });

                        Assert.Equal(($"{round} {id}", id, written["etag"]), (read.Name, read.Age, read.Etag));
                        Assert.Equal(written.Text, (await host.GetAsync($"/animals/{id}")).Text);
                    })
            );
        });
    }

    [SkippableFact]
    public async Task Updates_that_share_a_read_change_only_what_they_name_and_lose_nothing()
    {
        await using var host = await StartAsync<Plain>();
        var round = 0;

        await UntilSharedAsync(host, async () =>
        {
            round++;
            await Task.WhenAll(
                from id in Enumerable.Range(1, Rows)
                from name in new[] { "name", "description" }
                select host.PatchAsync($"/animals/{id}", $$"""{"{{name}}":"{{round}} {{id}}"}""").ExpectAsync(200)
            );

            var stored = await host.UseAsync(
                (DbContext context) => context.Set<Awkward.Animal>().OrderBy(animal => animal.Id).ToListAsync()
            );
            Assert.Equal(
                Enumerable.Range(1, Rows).Select(id => $"{id % 2 == 0} {id}, {round} {id}, {round} {id}"),
                stored.Select(row => $"{row is Awkward.Dog} {row.Age}, {row.Name}, {row.Excerpt}")
            );
        });
    }

    [SkippableFact]
    public Task Gets_that_are_read_with_updates_give_what_each_gives_alone() => MixGetsAndUpdatesAsync<Plain>();

    [SkippableFact]
    public Task The_same_holds_for_a_table_with_a_column_that_only_updates_read() =>
        MixGetsAndUpdatesAsync<ComparedUnserved>();

    [SkippableFact]
    public async Task A_caller_that_gives_up_takes_no_other_with_it()
    {
        await using var host = await StartAsync<Plain>();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var animals = new AnimalService.AnimalServiceClient(channel);
        async Task<long> GetAsync(int id, CancellationToken cancellationToken) =>
            (await animals.GetAnimalAsync(new() { Id = id }, cancellationToken: cancellationToken)).Id;

        await UntilSharedAsync(host, async () =>
        {
            await using var database = host.Scratch.Open();
            await using var locked = await database.Database.BeginTransactionAsync();
            await database.Database.ExecuteSqlAsync($"""LOCK TABLE "Animal" """);
            using var impatient = new CancellationTokenSource();

            // Not by process, since another caller may take over a connection and wait on it again.
            var blocked = database.Database.SqlQuery<string>(
                $"""SELECT virtualtransaction AS "Value" FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))"""
            );

            // One that is known to wait alone shows when the database has heard of the end.
            _ = GetAsync(Rows, impatient.Token);
            await Eventually.TrueAsync(() => blocked.AnyAsync());
            var witness = await blocked.SingleAsync();
            var calls = Enumerable
                .Range(1, 30)
                .Select(id => GetAsync(id, id % 2 == 1 ? impatient.Token : default))
                .ToList();
            await Eventually.TrueAsync(async () => await blocked.CountAsync() > 1);
            await impatient.CancelAsync();
            await Eventually.TrueAsync(async () => !await blocked.ContainsAsync(witness));

            await locked.CommitAsync();
            Assert.Equal(
                Enumerable.Range(1, 15).Select(half => 2L * half),
                await Task.WhenAll(calls.Where((_, index) => index % 2 == 1))
            );

            // A query that was cancelled is not in the log.
            await Task.WhenAll(Enumerable.Range(1, 8).Select(id => GetAsync(id, default)));
        });
    }

    /// <summary>The birds are read while the dogs are updated. EF cannot load bird 1 whole, and a get can read it.</summary>
    private static async Task MixGetsAndUpdatesAsync<TContext>()
        where TContext : DbContext
    {
        await using var host = await StartAsync<TContext>();
        await host.RunSqlAsync(
            """
            CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
            ALTER TABLE "Animal" ALTER "Discriminator" TYPE text COLLATE blind;
            UPDATE "Animal" SET "Discriminator" = 'bird' WHERE "Id" = 1;
            UPDATE "Animal" SET "Wing" = NULL WHERE "Id" = 3;
            UPDATE "Animal" SET "Tail" = ' untrimmed ' WHERE "Id" % 2 = 0
            """
        );
        var alone = new Dictionary<int, string>();
        foreach (var id in Enumerable.Range(1, Rows).Where(id => id % 2 == 1))
        {
            alone[id] = (await host.GetAsync($"/animals/{id}").ExpectAsync(200)).Text;
        }

        var round = 0;
        async Task CallAsync(int id)
        {
            if (alone.TryGetValue(id, out var bird))
            {
                Assert.Equal(bird, (await host.GetAsync($"/animals/{id}")).Text);
                return;
            }

            var dog = await host.PatchAsync($"/animals/{id}", $$"""{"name":"{{round}}"}""").ExpectAsync(200);
            Assert.Equal(($"{round}", $"{id}", " untrimmed "), (dog["name"], dog["age"], dog["tail"]));
            Assert.Equal(dog.Text, (await host.GetAsync($"/animals/{id}")).Text);
        }

        await UntilSharedAsync(host, () =>
        {
            round++;
            return Task.WhenAll(Enumerable.Range(1, Rows).Select(CallAsync));
        });
    }

    /// <summary>Reads share a query only when they happen to wait together.</summary>
    private static Task UntilSharedAsync(SampleHost host, Func<Task> round)
    {
        var shared = 0;
        return Eventually.TrueAsync(async () =>
            (shared += (await host.Log.SqlOfAsync(round)).Count(command => command.Contains("= ANY"))) >= 5
        );
    }

    private static async Task<SampleHost> StartAsync<TContext>()
        where TContext : DbContext
    {
        var host = await SampleHost.StartAsync(
            AwkwardApp.Build<TContext>(Store.Postgres, SqliteShortcuts.All),
            Store.Postgres
        );
        await host.SeedAsync(
            Enumerable.Range(1, Rows).Select(id => $$"""{"class":"{{(id % 2 == 0 ? "Dog" : "Bird")}}","age":{{id}}}""")
        );
        return host;
    }
}
