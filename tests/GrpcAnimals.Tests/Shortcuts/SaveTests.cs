using GrpcAnimals.Tests.Awkward;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>What EF promises of a save holds where the library leaves out some of EF's steps.</summary>
public class SaveTests
{
    [SkippableTheory]
    [InlineData(Store.Sqlite, null)]
    [InlineData(Store.Sqlite, SqliteShortcuts.All)]
    [InlineData(Store.Postgres, SqliteShortcuts.All)]
    public async Task A_change_that_the_model_forbids_is_not_stored(Store store, SqliteShortcuts? shortcuts)
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<FixedExcerpt>(store, shortcuts), store);
        var created = await host.CreateAsync("""{"class":"Dog","description":"old"}""");

        await host.PatchAsync("/animals/1", """{"description":"new"}""").ExpectAsync(500);

        Assert.Contains("'Dog.Excerpt' is defined as read-only", string.Concat(host.Log.TakeErrors()));
        Assert.Equal(created.Text, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task What_a_handler_of_the_trackers_events_sets_is_stored(Store store)
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Plain>(store, shortcuts: null), store);
        await host.CreateAsync("""{"class":"Dog"}""");
        Task AuditAsync(Plain context, Func<Task> call)
        {
            context.ChangeTracker.DetectedAllChanges += (_, _) =>
            {
                var detects = context.ChangeTracker.AutoDetectChangesEnabled;
                context.ChangeTracker.AutoDetectChangesEnabled = false;
                context.ChangeTracker.Entries<Awkward.Animal>().ToList().ForEach(entry => entry.Entity.Age = 9);
                context.ChangeTracker.AutoDetectChangesEnabled = detects;
            };
            return call();
        }

        HandlerCode.Around<Plain>(host, AuditAsync);
        await host.PatchAsync("/animals/1", """{"name":"a"}""").ExpectAsync(200);
        HandlerCode.Around<Plain>(host, AuditAsync);
        await host.CreateAsync("""{"class":"Dog"}""");

        Assert.Equal(["9", "9"], (await host.GetAsync("/animals")).Each("age"));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_call_in_the_handlers_transaction_leaves_the_shortcuts_aside(Store store)
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Plain>(store, SqliteShortcuts.All), store);
        HandlerCode.Around(host, async (Plain context, Func<Task> call) =>
        {
            await using var transaction = await context.Database.BeginTransactionAsync();
            await call();
        });

        await host.CreateAsync("""{"class":"Dog","name":"rolled back"}""");
        await host.CreateAsync("""{"class":"Dog","name":"kept"}""");

        Assert.Equal(["kept"], (await host.GetAsync("/animals")).Each("name"));
    }

    [Theory]
    [InlineData(null, 2)]
    [InlineData(SqliteShortcuts.PreparedStatements, 2)]
    [InlineData(SqliteShortcuts.DirectSaves, 0)]
    public async Task Plain_rows_are_saved_directly_only_when_that_is_on(SqliteShortcuts? shortcuts, int logged)
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Converted>(Store.Sqlite, shortcuts),
            Store.Sqlite
        );

        var sql = await host.Log.SqlOfAsync(async () =>
        {
            await host.CreateAsync("""{"class":"Dog"}""");
            await host.PatchAsync("/animals/1", """{"age":1}""").ExpectAsync(200);
        });

        Assert.Equal(logged, sql.Count(command => command.Contains("INSERT") || command.Contains("UPDATE")));
    }

    [SkippableTheory]
    [InlineData(Store.Sqlite, null)]
    [InlineData(Store.Sqlite, SqliteShortcuts.All)]
    [InlineData(Store.Postgres, null)]
    [InlineData(Store.Postgres, SqliteShortcuts.All)]
    public async Task Many_writes_at_once_all_succeed_and_a_refused_one_fails_alone(
        Store store,
        SqliteShortcuts? shortcuts
    )
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Unique>(store, shortcuts), store);

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 200)
                .Select(index => host.PostAsync("/animals", $$"""{"class":"Dog","name":"{{index / 2}}"}"""))
        );

        Assert.Equal(
            [(201, 100), (409, 100)],
            answers.CountBy(answer => answer.Status).Select(count => (count.Key, count.Value)).Order()
        );
        Assert.Equal(
            answers.Where(answer => answer.Status == 201).Select(answer => answer.Text).Order(),
            (await host.GetAsync("/animals?view=FULL&pageSize=200")).Json["animals"]!
                .AsArray()
                .Select(row => row!.ToJsonString())
                .Order()
        );
    }
}
