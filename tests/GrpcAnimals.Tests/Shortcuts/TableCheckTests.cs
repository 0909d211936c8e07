using System.Collections.Concurrent;
using System.Diagnostics;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>The question to PostgreSQL's catalog that comes before a shortcut writes to a table.</summary>
public class TableCheckTests
{
    private static readonly AppBuilder s_app = AwkwardApp.Build<Plain>(Store.Postgres, SqliteShortcuts.All);

    [SkippableFact]
    public async Task Writes_that_come_together_ask_once()
    {
        await using var host = await SampleHost.StartAsync(s_app, Store.Postgres);
        var database = new Uri(host.Scratch.Setting).Segments[^1];
        var asked = new ConcurrentQueue<DateTime>();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Npgsql",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = command =>
            {
                if (
                    database.Equals(command.GetTagItem("db.namespace"))
                    && $"{command.GetTagItem("db.query.text")}".Contains("pg_trigger")
                )
                {
                    asked.Enqueue(command.StartTimeUtc);
                }
            },
        };
        ActivitySource.AddActivityListener(listener);

        await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => host.CreateAsync("""{"class":"Dog"}""")));

        // On a slow machine the answer may grow old before the last write comes.
        Assert.Single(asked, time => time < asked.Min().AddSeconds(9));
    }

    [SkippableFact]
    public async Task A_write_in_a_transaction_needs_no_second_connection_to_ask()
    {
        await using var host = await SampleHost.StartAsync((args, database) => s_app(args, options =>
                {
                    database(options);
                    var connection = RelationalOptionsExtension.Extract(options.Options).ConnectionString;
                    options.UseNpgsql($"{connection};Pooling=true;Maximum Pool Size=1");
                }), Store.Postgres);

        await host.PostAsync($"/animals?requestId={Guid.NewGuid()}", """{"class":"Dog","name":"a"}""").ExpectAsync(201);

        Assert.Equal(["a"], (await host.GetAsync("/animals")).Each("name"));
    }
}
