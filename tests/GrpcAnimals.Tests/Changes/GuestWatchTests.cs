using System.Transactions;
using GrpcAnimals.Tests.Board;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;
using static GrpcAnimals.Tests.Board.BoardApp;

namespace GrpcAnimals.Tests;

/// <summary>Watches of an application that has tenants, rules and saves of its own.</summary>
public class GuestWatchTests
{
    private const string Chore = """{"class":"Chore"}""";

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_watcher_learns_nothing_of_other_tenants_hidden_rows_or_hidden_fields(Store store)
    {
        await using var host = await StartAsync(store);
        using var ann = await Watcher.StartAsync(host, "/cards:watch?readMask=*", Ann);
        using var eve = await Watcher.StartAsync(host, "/cards:watch?readMask=*", Eve);
        await Task.WhenAll(ann.ExpectAsync("CURRENT"), eve.ExpectAsync("CURRENT"));

        await host.PostAsync("/cards", Chore, Ann).ExpectAsync(201);
        await ann.ExpectAsync("CHANGED 1");
        await host.PostAsync("/cards", """{"class":"Chore","owner":"bob"}""", Bob).ExpectAsync(201);
        await host.DeleteAsync("/cards/2", Bob).ExpectAsync(204);
        await host.SaveAsync(context => context.Set<Card>().IgnoreQueryFilters().Single().Note = "hidden");
        await host.PostAsync("/cards", Chore, Eve).ExpectAsync(201);
        await eve.ExpectAsync("CHANGED 3");
        await host.PatchAsync("/cards/1", """{"owner":"bob"}""", Bob).ExpectAsync(200);
        await ann.ExpectAsync("REMOVED 1");

        // What was missed may be of rows that it could never see, so it starts again.
        await host.DeleteAsync("/cards/1", Bob).ExpectAsync(204);
        await eve.ConnectAsync(host.Rest);
        await eve.ExpectAsync("RESET", "CHANGED 3", "CURRENT");
        await host.GetAsync("/cards:watch?filter=note=hidden", Ann).ExpectAsync(403);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_change_to_what_the_rules_read_reaches_the_watcher(Store store)
    {
        await using var host = await StartAsync(store);
        await host.SaveAsync(context =>
            context.Add(
                new Chore
                {
                    Tenant = "north",
                    Owner = "bob",
                    Note = "for managers",
                }
            )
        );
        await host.PostAsync("/cards", Chore, Ann).ExpectAsync(201);
        using var ann = await Watcher.StartAsync(host, "/cards:watch?readMask=*", Ann);
        await ann.ExpectAsync("CHANGED 2", "CURRENT");

        (Action<DbContext> Change, string Event)[] steps =
        [
            (context => context.Add(new Share { Owner = "bob", With = "ann" }), "CHANGED 1"),
            (context => context.Add(new Manager { Name = "ann" }), "CHANGED 1"),
            (context => context.RemoveRange(context.Set<Manager>()), "CHANGED 1"),
            (context => context.RemoveRange(context.Set<Share>()), "REMOVED 1"),
        ];
        foreach (var (index, (change, expected)) in steps.Index())
        {
            await host.SaveAsync(change);
            await ann.ExpectAsync(expected);
            Assert.Equal(index == 1, ann.Copy.Values.Any(row => row.Contains("for managers")));
        }
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task The_applications_own_saves_are_seen_in_any_part_of_a_row(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/cards", """{"class":"Chore","place":{"city":"Oslo"},"checks":[{"text":"a"}]}""", Ann)
            .ExpectAsync(201);
        using var ann = await Watcher.StartAsync(host, "/cards:watch?readMask=*", Ann);
        await ann.ExpectAsync("CHANGED 1", "CURRENT");
        static Card CardIn(DbContext context) =>
            context.Set<Card>().IgnoreQueryFilters().Include(card => card.Tags).Single();

        await host.PostAsync("/own/1/sync", "{}", Ann).ExpectAsync(200);
        await ann.ExpectAsync("CHANGED 1");
        Action<DbContext>[] changes =
        [
            context => CardIn(context).Place!.City = "Rome",
            context => CardIn(context).Place = new() { City = "Bern" },
            context => CardIn(context).Place = null,
            context => CardIn(context).Size.Width = 2,
            context => CardIn(context).Checks[0].Text = "b",
            context => CardIn(context).Checks.Clear(),
            context => CardIn(context).Tags.AddRange([new(), new()]),
            context => CardIn(context).Tags.RemoveAt(0),
            // The database removes the link.
            context => context.RemoveRange(context.Set<Tag>()),
        ];
        foreach (var change in changes)
        {
            await host.SaveAsync(change);
            await ann.ExpectAsync("CHANGED 1");
            Assert.Equal((await ann.ListAsync(host))[1], ann.Copy[1]);
        }
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Rows_that_the_database_deletes_by_a_cascade_leave_too(Store store)
    {
        await using var host = await StartAsync(store);
        await host.SaveAsync(context => context.AddRange(new Wall { Id = 1 }, new Lane { WallId = 1 }));
        using var live = await Watcher.StartAsync(host, "/lanes:watch", Ann);
        using var away = await Watcher.StartAsync(host, "/lanes:watch", Ann);
        await Task.WhenAll(live.ExpectAsync("CHANGED 1", "CURRENT"), away.ExpectAsync("CHANGED 1", "CURRENT"));

        await host.SaveAsync(context => context.Remove(new Wall { Id = 1 }));

        await live.ExpectAsync("REMOVED 1");
        await away.ConnectAsync(host.Rest);
        await away.ExpectAsync("RESET", "CURRENT");
    }

    [SkippableFact]
    public async Task A_commit_that_is_overtaken_is_not_lost_and_holds_up_no_other()
    {
        await using var host = await StartAsync(Store.GuestPostgres);
        using var live = await Watcher.StartAsync(host, "/lanes:watch", Ann);
        using var away = await Watcher.StartAsync(host, "/lanes:watch", Ann);
        await Task.WhenAll(live.ExpectAsync("CURRENT"), away.ExpectAsync("CURRENT"));
        var (saved, commit) = (new TaskCompletionSource(), new TaskCompletionSource());
        var slow = host.UseAsync(
            (DbContext context) =>
                context
                    .Database.CreateExecutionStrategy()
                    .ExecuteAsync(async () =>
                    {
                        using var scope = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
                        context.Add(new Lane());
                        await context.SaveChangesAsync();
                        _ = Task.Run(saved.SetResult);
                        await commit.Task;
                        scope.Complete();
                        return true;
                    })
        );
        await saved.Task;

        await host.PostAsync("/lanes", "{}", Ann).ExpectAsync(201);
        await Task.WhenAll(live.ExpectAsync("CHANGED 2"), away.ExpectAsync("CHANGED 2"));
        commit.SetResult();
        await slow;

        await live.ExpectAsync("CHANGED 1");
        await away.ConnectAsync(host.Rest);
        await away.ExpectAsync("CHANGED 1", "CURRENT");
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_save_that_cannot_be_recorded_is_not_stored(Store store)
    {
        await using var host = await StartAsync(store);
        await host.RunSqlAsync("""DROP TABLE "RecordedChanges" """);

        var error = await Assert.ThrowsAsync<DbUpdateException>(() =>
            host.SaveAsync(context => context.Add(new Lane()))
        );

        Assert.Contains("need a migration", error.Message);
        Assert.Empty((await host.GetAsync("/lanes", Ann)).Each("id"));
    }

    [Fact]
    public async Task Start_up_says_which_line_is_missing()
    {
        async Task<string> RefusalOfAsync(AppBuilder build) =>
            (
                await Assert.ThrowsAsync<InvalidOperationException>(() =>
                    SampleHost.StartAsync(build, Store.GuestSqlite)
                )
            ).Message;

        Assert.Contains(
            "options.UseChangeLog() for BoardContext",
            await RefusalOfAsync(Build(options => options.UseRevisions<Card>()))
        );
        Assert.Contains(
            "options.UseRevisions<Card>() for BoardContext",
            await RefusalOfAsync(Build(options => options.UseChangeLog()))
        );
        Assert.Contains(
            "Nothing says who may call board.v1.CardService.ListCardRevisions",
            await RefusalOfAsync(
                Build(policies: services =>
                    services.For(StandardMethods.Reads | StandardMethods.Writes).AllowAnonymous()
                )
            )
        );
    }
}
