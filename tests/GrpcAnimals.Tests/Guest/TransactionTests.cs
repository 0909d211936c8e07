using System.Data.Common;
using System.Transactions;
using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Calls inside a transaction of the application's, and under its execution strategy.</summary>
public class TransactionTests
{
    private const string North = "X-Tenant: north";
    private const string Dog = """{"class":"Dog","name":"a"}""";

    [SkippableTheory, SqlStores]
    public async Task A_create_goes_with_the_handlers_transaction_and_is_told_only_if_that_commits(Store store)
    {
        await using var host = await StartAsync(store);

        foreach (var (name, commits) in new[] { ("lost", false), ("kept", true) })
        {
            InTransaction(host, async (context, call) =>
            {
                await call();
                Assert.Empty(CommittedOf(host));
                return commits;
            });
            await host.PostAsync("/animals", $$"""{"class":"Dog","name":"{{name}}"}""", North).ExpectAsync(201);
        }

        await Eventually.TrueAsync(() => Task.FromResult(CommittedOf(host).Length > 0));
        Assert.Equal(["kept"], (await host.GetAsync("/animals", North)).Each("name"));
        Assert.Equal(["Create: nothing to Dog kept"], CommittedOf(host));
    }

    [SkippableTheory, SqlStores]
    public async Task A_write_that_fails_after_its_save_leaves_the_rest_of_the_transaction_standing(Store store)
    {
        await using var host = await StartAsync(store);
        host.App.Services.GetRequiredService<Script>().BeforeSave = (_, row, _) => Task.FromResult(row.Owner = "south");
        InTransaction(host, async (context, call) =>
        {
            context.Add(new Grant());
            await context.SaveChangesAsync();
            await Assert.ThrowsAsync<ApiException>(call);
            return true;
        });

        await host.PostAsync("/animals", Dog, North).ExpectAsync(201);

        Assert.Equal(1, await host.UseAsync((OpenContext context) => context.Set<Grant>().CountAsync()));
        Assert.Equal(0, await host.UseAsync((OpenContext context) => context.Set<Kennels.Animal>().CountAsync()));
    }

    [SkippableTheory, SqlStores]
    public async Task A_write_that_the_handler_rolls_back_to_a_savepoint_is_not_told(Store store)
    {
        await using var host = await StartAsync(store);
        InTransaction(host, async (context, call) =>
        {
            await context.Database.CurrentTransaction!.CreateSavepointAsync("mine");
            await call();
            await context.Database.CurrentTransaction.CreateSavepointAsync("later");
            await context.Database.CurrentTransaction.RollbackToSavepointAsync("mine");
            await call();
            context.Add(new Grant());
            await context.SaveChangesAsync();
            return true;
        });

        await host.PostAsync("/animals", Dog, North).ExpectAsync(201);

        // Calls on one connection run in turn, so the first has wholly ended once the second is answered.
        Assert.Single((await host.GetAsync("/animals", North)).Each("name"));
        await Eventually.TrueAsync(() => Task.FromResult(CommittedOf(host).Length > 0));
        Assert.Single(CommittedOf(host));
    }

    [SkippableTheory, Stores(Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_create_goes_with_an_ambient_transaction(Store store)
    {
        await using var host = await StartAsync(store);

        foreach (var (name, commits) in new[] { ("lost", false), ("kept", true) })
        {
            HandlerCode.Around(host, (OpenContext context, Func<Task> call) => context
                    .Database.CreateExecutionStrategy()
                    .ExecuteAsync(async () =>
                    {
                        using var scope = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
                        await call();
                        if (commits)
                        {
                            scope.Complete();
                        }
                    }));
            await host.PostAsync("/animals", $$"""{"class":"Dog","name":"{{name}}"}""", North).ExpectAsync(201);
        }

        await Eventually.TrueAsync(() => Task.FromResult(CommittedOf(host).Length > 0));
        Assert.Equal(["kept"], (await host.GetAsync("/animals", North)).Each("name"));
        Assert.Equal(["Create: nothing to Dog kept"], CommittedOf(host));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_passing_fault_is_tried_again_by_the_contexts_strategy(bool inHandlersTransaction)
    {
        await using var host = await StartAsync(Store.GuestPostgres);
        var runs = 0;
        host.App.Services.GetRequiredService<Script>().BeforeSave = (_, _, _) =>
            ++runs == 1 ? throw new NpgsqlException("The connection broke.", new IOException()) : Task.CompletedTask;
        if (inHandlersTransaction)
        {
            InTransaction(host, async (_, call) =>
            {
                await call();
                return true;
            });
        }

        await host.PostAsync("/animals", Dog, North).ExpectAsync(201);

        Assert.Equal(2, runs);
        Assert.Single((await host.GetAsync("/animals", North)).Each("id"));
    }

    [SkippableFact]
    public async Task A_commit_that_is_not_confirmed_is_not_made_a_second_time()
    {
        var fault = new UnconfirmedCommit(new NpgsqlException("The answer was lost.", new IOException()));
        await using var host = await SampleHost.StartAsync(
            KennelApp.Of(Store.GuestPostgres, Tenancy.Rules),
            Store.GuestPostgres,
            options => options.AddInterceptors(fault)
        );

        await host.PostAsync("/animals", Dog, North, "Idempotency-Key: k").ExpectAsync(503, "DATABASE_UNAVAILABLE");
        await host.PostAsync("/animals", Dog, North).ExpectAsync(503, "DATABASE_UNAVAILABLE");

        Assert.Equal(2, (await host.GetAsync("/animals", North)).Each("id").Count);
    }

    [Fact]
    public async Task Nor_is_one_that_fails_with_a_fault_that_only_the_applications_strategy_knows()
    {
        await using var host = await SampleHost.StartAsync(
            KennelApp.Of(Store.GuestSqlite, Tenancy.Rules),
            Store.GuestSqlite,
            options =>
                options
                    .AddInterceptors(new UnconfirmedCommit(new ProtocolViolationException()))
                    .UseSqlite(sqlite => sqlite.ExecutionStrategy(own => new RetriesAll(own)))
        );

        await host.PostAsync("/animals", Dog, North).ExpectAsync(500);

        Assert.Contains("ProtocolViolationException", Assert.Single(host.Log.TakeErrors()));
        Assert.Single((await host.GetAsync("/animals", North)).Each("id"));
    }

    [SkippableFact]
    public async Task A_write_that_never_matches_its_row_ends()
    {
        await using var host = await StartAsync(Store.GuestPostgres);
        await host.PostAsync("/animals", Dog, North).ExpectAsync(201);
        await host.UseAsync(
            (OpenContext context) =>
                context.Database.ExecuteSqlAsync($"""CREATE RULE never AS ON UPDATE TO "Animal" DO INSTEAD NOTHING""")
        );

        await host.PatchAsync("/animals/1", """{"age":1}""", North).ExpectAsync(409, "WRITE_CONFLICT");
    }

    private static Task<SampleHost> StartAsync(Store store) =>
        SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store);

    private static string[] CommittedOf(SampleHost host) =>
        [.. host.App.Services.GetRequiredService<Script>().Committed];

    /// <summary>The code says whether to commit.</summary>
    private static void InTransaction(SampleHost host, Func<OpenContext, Func<Task>, Task<bool>> code) =>
        HandlerCode.Around(host, (OpenContext context, Func<Task> call) => context
                .Database.CreateExecutionStrategy()
                .ExecuteAsync(async () =>
                {
                    await using var transaction = await context.Database.BeginTransactionAsync();
                    await (await code(context, call) ? transaction.CommitAsync() : transaction.RollbackAsync());
                }));

    private sealed class RetriesAll(ExecutionStrategyDependencies dependencies)
        : ExecutionStrategy(dependencies, 2, TimeSpan.Zero)
    {
        protected override bool ShouldRetryOn(Exception exception) => exception is ProtocolViolationException;
    }

    private sealed class UnconfirmedCommit(Exception fault) : DbTransactionInterceptor
    {
        public override Task TransactionCommittedAsync(
            DbTransaction transaction,
            TransactionEndEventData eventData,
            CancellationToken cancellationToken = default
        ) => throw fault;
    }
}
