extern alias server;

using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using server::GrpcAnimals.Server.Hosting;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

/// <summary>What the server does between calls.</summary>
public class BackgroundTests
{
    [Fact]
    public async Task A_fault_in_housekeeping_is_logged_and_the_next_round_makes_up_for_it()
    {
        await using var host = await TestHost.StartAsync();
        await host.CreateAsync("{}", "/shelters?requestId=r");
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync(
            $"CREATE TRIGGER broken BEFORE DELETE ON RecordedRequests BEGIN SELECT missing(); END"
        );

        host.Clock.Advance(TimeSpan.FromDays(8));
        await Eventually.TrueAsync(() => Task.FromResult(host.Log.HasErrors));
        await database.Database.ExecuteSqlAsync($"DROP TRIGGER broken");

        await Eventually.TrueAsync(async () =>
        {
            host.Clock.Advance(TimeSpan.FromMinutes(10));
            return (await host.CreateAsync("{}", "/shelters?requestId=r"))["id"] == "2";
        });
        Assert.All(host.Log.TakeErrors(), error =>
            Assert.Contains("Old request ids or changes could not be removed", error)
        );
    }

    [Fact]
    public async Task A_background_service_that_dies_is_reported_as_a_failure_of_the_server()
    {
        var failing = new Failing();
        await using var app = await AnimalsHost.StartAsync(new(Database.Parse("memory")), services =>
            services.AddSingleton<IHostedService>(failing).ConfigureDbContext<AnimalsContext>(Scratch.AllowManyKinds)
        );

        failing.Fault.SetException(new InvalidOperationException("worn out"));

        Assert.Contains(
            "worn out",
            (await Assert.ThrowsAsync<StartupException>(() => AnimalsHost.WaitAsync(app))).Message
        );
    }

    [Fact]
    public async Task Sqlites_log_stays_bounded_under_reads_that_always_overlap()
    {
        await using var host = await TestHost.StartAsync();
        using var stop = new CancellationTokenSource();
        SqliteTransaction Begin()
        {
            var connection = new SqliteConnection($"Data Source={host.Scratch.Setting};Pooling=false");
            connection.Open();
            var read = connection.BeginTransaction(deferred: true);
            using var command = new SqliteCommand("SELECT count(*) FROM Shelters", connection, read);
            command.ExecuteScalar();
            return read;
        }

        // Each read begins before the one before it ends.
        var readers = Task.Factory.StartNew(
            () =>
            {
                var read = Begin();
                while (!stop.Token.WaitHandle.WaitOne(20))
                {
                    var next = Begin();
                    read.Connection!.Dispose();
                    read = next;
                }

                read.Connection!.Dispose();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var batch = new BatchCreateAnimalsRequest
        {
            IdsOnly = true,
            Animals = { Enumerable.Repeat(new Animal { Dog = new(), Description = new('x', 10_000) }, 300) },
        };
        var largest = 0L;
        for (var round = 0; round < 30; round++)
        {
            await host.Animals.BatchCreateAnimalsAsync(batch);
            largest = Math.Max(largest, new FileInfo($"{host.Scratch.Setting}-wal").Length);
        }

        await stop.CancelAsync();
        await readers;
        Assert.InRange(largest, 48 << 20, 100 << 20);
        Assert.True(new FileInfo(host.Scratch.Setting).Length > 150 << 20);
    }

    private sealed class Failing : BackgroundService
    {
        public TaskCompletionSource Fault { get; } = new();

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => Fault.Task;
    }
}
