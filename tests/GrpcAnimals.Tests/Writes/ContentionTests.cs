using System.Collections.Concurrent;
using System.Data.Common;
using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>Writes that meet on a row wait for each other.</summary>
public class ContentionTests
{
    private const string North = "X-Tenant: north";

    [SkippableTheory, Stores(Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task Updates_of_one_row_each_run_once(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store);
        await host.PostAsync("/animals", """{"class":"Dog"}""", North).ExpectAsync(201);
        var runs = 0;
        host.App.Services.GetRequiredService<Script>().BeforeSave = (_, _, _) =>
            Task.FromResult(Interlocked.Increment(ref runs));

        await Task.WhenAll(
            Enumerable
                .Range(0, 30)
                .Select(age => host.PatchAsync("/animals/1", $$"""{"age":{{age}}}""", North).ExpectAsync(200))
        );

        Assert.Equal(30, runs);
    }

    [SkippableFact]
    public async Task A_forced_delete_does_not_deadlock_with_a_write_that_holds_one_of_its_rows()
    {
        var faults = new Faults();
        await using var host = await SampleHost.StartAsync(
            KennelApp.Of(Store.GuestPostgres, Tenancy.Rules),
            Store.GuestPostgres,
            options => options.AddInterceptors(faults)
        );
        await host.PostAsync("/shelters", """{"animals":[{"class":"Dog"},{"class":"Dog"}]}""", North).ExpectAsync(201);
        var script = host.App.Services.GetRequiredService<Script>();
        Task<Answer>? delete = null;
        script.BeforeSave = async (_, _, scope) =>
        {
            script.BeforeSave = (_, _, _) => Task.CompletedTask;
            delete = host.DeleteAsync("/shelters/1?force=true", North);
            await Eventually.TrueAsync(() =>
                PostgresWriteTests.BlockedBy(scope.GetRequiredService<OpenContext>()).AnyAsync()
            );
        };

        // Its second statement on the row makes PostgreSQL check the shelter again, under a lock.
        await host.PostAsync("/animals/2:reclassify", """{"class":"Bird"}""", North).ExpectAsync(200);

        await delete!.ExpectAsync(204);
        Assert.Empty(faults.Messages);
        Assert.Empty((await host.GetAsync("/animals", North)).Each("id"));
    }

    private sealed class Faults : DbCommandInterceptor
    {
        public ConcurrentQueue<string> Messages { get; } = [];

        public override Task CommandFailedAsync(
            DbCommand command,
            CommandErrorEventData eventData,
            CancellationToken cancellationToken = default
        )
        {
            Messages.Enqueue(eventData.Exception.Message);
            return Task.CompletedTask;
        }
    }
}
