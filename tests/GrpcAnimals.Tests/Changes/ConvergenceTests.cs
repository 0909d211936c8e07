using System.Data.Common;
using GrpcAnimals.Tests.Board;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static GrpcAnimals.Tests.Board.BoardApp;

namespace GrpcAnimals.Tests;

/// <summary>Eight writers and two replicas, while things break. Each watcher's copy must end equal to its list.</summary>
public class ConvergenceTests
{
    private static readonly int s_writes = Effort.Of(40, 1000);

    [SkippableTheory]
    [InlineData(Store.GuestPostgres, 1)]
    [InlineData(Store.GuestSqlite, 2)]
    public async Task With_tenants_rules_slow_commits_and_rollbacks(Store store, int seed)
    {
        using var scratch = new Scratch(store);
        var ownPort = $"--Kestrel:Endpoints:Rest:Url=http://127.0.0.1:{Daemon.FreePort()}";
        Task<SampleHost> StartSecondAsync() =>
            SampleHost.StartAsync((args, database) => Build()([.. args, ownPort], database), scratch);
        SampleHost[] replicas = [await SampleHost.StartAsync(Build(), scratch), await StartSecondAsync()];
        var addresses = Array.ConvertAll(replicas, replica => replica.Rest);
        await replicas[0].SaveAsync(context => context.AddRange(new Lane(), new Lane()));
        Watcher[] watchers =
        [
            new("/cards:watch?readMask=*", Ann),
            new("/cards:watch?readMask=*", Ann),
            new("/cards:watch?filter=points>4&readMask=*", Bob),
            new("/cards:watch?filter=class=Chore&readMask=points,lane.name", Ann),
            new("/cards:watch?readMask=*", Eve),
            new("/cards:watch?filter=points<5&readMask=*", Eve),
            new("/lanes:watch", Ann),
            new("/lanes:watch?filter=name>m", Eve),
        ];

        // Odd ids are the north's, and even ones the south's.
        async Task WriteAsync(Random random, int id)
        {
            var (kind, points, owner, rollsBack, delay) = (
                random.Next(10),
                random.Next(10),
                random.GetItems<string?>([null, "ann", "bob"], 1)[0],
                random.Next(5) == 0,
                random.Next(4) == 0 ? 120 : 0
            );
            var known = random.Next(1, 60);
            await using var scope = replicas[0].App.Services.CreateAsyncScope();
            var context = scope.ServiceProvider.GetRequiredService<DbContext>();
            await context
                .Database.CreateExecutionStrategy()
                .ExecuteAsync(async () =>
                {
                    context.ChangeTracker.Clear();
                    await using var transaction = await context.Database.BeginTransactionAsync();
                    var card = await context
                        .Set<Card>()
                        .IgnoreQueryFilters()
                        .SingleOrDefaultAsync(own => own.Id == known);
                    Action change = kind switch
                    {
                        0 => () => context.Add(new Lane { Name = $"{(char)('h' + points)}" }),
                        1 => () =>
                            context.Set<Lane>().OrderBy(lane => lane.Id).Skip(id % 2).First().Name =
                                $"{(char)('h' + points)}",
                        2 => () =>
                            context
                                .Entry(
                                    context.Set<Share>().OrderBy(share => share.Id).FirstOrDefault()
                                        ?? new() { Owner = "bob", With = "ann" }
                                )
                                .State = context.Set<Share>().Any() ? EntityState.Deleted : EntityState.Added,
                        _ when card is null => () =>
                            context.Add(
                                new Chore
                                {
                                    Id = known,
                                    Tenant = known % 2 == 1 ? "north" : "south",
                                    Points = points,
                                    Owner = owner,
                                    LaneId = 1 + (id % 2),
                                }
                            ),
                        3 => () => context.Remove(card),
                        4 => () => card.Owner = owner,
                        _ => () => card.Points = points,
                    };
                    change();
                    await context.SaveChangesAsync();
                    await Task.Delay(store.IsPostgres() ? delay : 0);
                    await (rollsBack ? transaction.RollbackAsync() : transaction.CommitAsync());
                });
        }

        await RunAsync(
            scratch,
            watchers,
            replicas[0],
            addresses,
            WriteAsync,
            async () =>
            {
                await replicas[1].StopAsync();
                replicas[1] = await StartSecondAsync();
            },
            seed
        );

        Assert.All(watchers[..4].SelectMany(watcher => watcher.Named), id => Assert.Equal(1, id % 2));
        Assert.All(watchers[4..6].SelectMany(watcher => watcher.Named), id => Assert.Equal(0, id % 2));
        await Task.WhenAll(replicas.Select(replica => replica.StopAsync()));
    }

    [SkippableTheory]
    [InlineData(Store.Postgres, 3)]
    [InlineData(Store.Sqlite, 4)]
    public async Task With_shared_commits_and_servers_that_are_killed(Store store, int seed)
    {
        using var scratch = new Scratch(store);
        using ServerProcess first = await new ServerProcess(scratch).StartAsync(),
            second = await new ServerProcess(scratch).StartAsync();
        Uri[] addresses = [first.Rest, second.Rest];
        ServerProcess[] replicas = [first, second];
        Watcher[] watchers =
        [
            new("/animals:watch"),
            new("/animals:watch"),
            new("/animals:watch?filter=age>4"),
            new("/animals:watch?filter=class=Bird&readMask=age"),
        ];

        Task WriteAsync(Random random, int writer)
        {
            var (server, id, age) = (replicas[writer % 2], random.Next(1, 60), random.Next(10));
            return random.Next(8) switch
            {
                0 or 1 => server.PostAsync("/animals", $$"""{"class":"Dog","age":{{age}}}"""),
                2 => server.DeleteAsync($"/animals/{id}?purge={age < 3}"),
                3 => server.PostAsync($"/animals/{id}:undelete"),
                4 => server.PostAsync($"/animals/{id}:reclassify", $$"""{"class":"{{(age < 5 ? "Bird" : "Dog")}}"}"""),
                5 => server.PostAsync(
                    "/animals:batchUpdate",
                    $$"""{"animals":[{"id":{{id}},"age":{{age}}},{"id":{{id + 1}},"age":{{age}}}]}"""
                ),
                _ => server.PatchAsync($"/animals/{id}", $$"""{"age":{{age}}}"""),
            };
        }

        await RunAsync(
            scratch,
            watchers,
            first,
            addresses,
            WriteAsync,
            async () =>
            {
                second.Kill();
                await second.StartAsync();
            },
            seed
        );
    }

    private static async Task RunAsync(
        Scratch scratch,
        Watcher[] watchers,
        RestHost lasting,
        Uri[] addresses,
        Func<Random, int, Task> write,
        Func<Task> restart,
        int seed
    )
    {
        using var stop = new CancellationTokenSource();
        var isCalm = false;
        var watching = watchers
            .Select(
                (watcher, index) =>
                    Task.Run(() => FollowAsync(watcher, addresses, new((seed * 100) + index), () => isCalm, stop.Token))
            )
            .ToList();
        var breaking = Task.CompletedTask;
        await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(writer =>
                    Task.Run(async () =>
                    {
                        var random = new Random((seed * 1000) + writer);
                        for (var count = 0; count < s_writes || !breaking.IsCompleted; count++)
                        {
                            if (writer == 0 && count % 40 == 10 && count < s_writes && breaking.IsCompletedSuccessfully)
                            {
                                breaking = Task.Run(() => BreakAsync(scratch, restart));
                            }

                            try
                            {
                                await write(random, writer);
                            }
                            catch (Exception error)
                                when (error
                                        is HttpRequestException
                                            or DbUpdateException
                                            or DbException
                                            or InvalidOperationException
                                ) { }

                            await Task.Delay(random.Next(40));
                        }
                    })
                )
        );
        await breaking;
        isCalm = true;

        foreach (var watcher in watchers)
        {
            await Eventually.TrueAsync(async () =>
            {
                var listed = await watcher.TryListAsync(lasting);
                lock (watcher.Copy)
                {
                    return listed?.SequenceEqual(watcher.Copy) == true;
                }
            });
            Assert.NotEmpty(watcher.Named);
        }

        await stop.CancelAsync();
        await Task.WhenAll(watching);
    }

    private static async Task BreakAsync(Scratch scratch, Func<Task> restart)
    {
        await using var outside = scratch.Open();
        if (scratch.Store.IsPostgres())
        {
            await outside.Database.ExecuteSqlRawAsync(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
            );
        }

        await restart();
    }

    /// <summary>It goes from replica to replica, and hangs up now and then.</summary>
    private static async Task FollowAsync(
        Watcher watcher,
        Uri[] addresses,
        Random random,
        Func<bool> isCalm,
        CancellationToken stop
    )
    {
        using var closed = watcher;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                var status = await watcher.ConnectAsync(addresses[random.Next(2)], stop);
                Assert.True(status is 200 or 503, $"It was answered {status}.");
                while (
                    status == 200
                    && (await watcher.NextAsync(stop)).Split(' ')[0] is "CHANGED" or "REMOVED" or "CURRENT" or "RESET"
                    && (isCalm() || random.Next(60) > 0)
                ) { }
            }
            catch (Exception error)
                when (error
                        is IOException
                            or HttpRequestException
                            or OperationCanceledException
                            or System.Text.Json.JsonException
                ) { }

            await Task.Delay(random.Next(100), CancellationToken.None);
        }
    }
}
