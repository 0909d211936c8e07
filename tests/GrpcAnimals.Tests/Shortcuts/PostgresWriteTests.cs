using System.Data;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>Writes on PostgreSQL that have no transaction of their own, or that share a statement.</summary>
public class PostgresWriteTests
{
    private const string Two = """{"animals":[{"class":"Dog","name":"a"},{"class":"Bird","name":"b"}]}""";

    [SkippableTheory]
    [InlineData("", 0)]
    [InlineData("""ALTER TABLE "Animal" ALTER "Wing" SET DEFAULT 'stub'""", 1)]
    [InlineData("""ALTER TABLE "Animal" ADD UNIQUE ("Name") DEFERRABLE INITIALLY DEFERRED""", 1)]
    [InlineData("""CREATE TABLE tags (id bigint REFERENCES "Animal" DEFERRABLE INITIALLY DEFERRED)""", 0)]
    [InlineData("""CREATE TABLE tags (id text REFERENCES "Animal" ("ExternalId") DEFERRABLE INITIALLY DEFERRED)""", 1)]
    [InlineData(
        """
            CREATE FUNCTION count_it() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE "Animal" SET "Age" = coalesce("Age", 0) + 1; RETURN NULL; END';
            CREATE TRIGGER counts AFTER INSERT ON "Animal" EXECUTE FUNCTION count_it()
            """,
        1
    )]
    public async Task A_batch_is_one_statement_unless_the_database_has_more_than_the_model_says(
        string change,
        int logged
    )
    {
        async Task<(int Logged, string Rows)> RunAsync(SqliteShortcuts? shortcuts)
        {
            await using var host = await StartAsync(shortcuts);
            await host.RunSqlAsync($"{change}; SELECT 1");
            var sql = await host.Log.SqlOfAsync(() => host.PostAsync("/animals:batchCreate", Two).ExpectAsync(200));
            var rows = await host.UseAsync(
                (DbContext context) =>
                    context
                        .Database.SqlQuery<string>(
                            $"""SELECT concat_ws(' ', "Id", "Name", "Age", "Wing") AS "Value" FROM "Animal" ORDER BY "Id" """
                        )
                        .ToListAsync()
            );
            return (sql.Count(command => command.Contains("INSERT")), string.Join('\n', rows));
        }

        var plain = await RunAsync(shortcuts: null);

        Assert.Equal((logged, plain.Rows), await RunAsync(SqliteShortcuts.All));
    }

    [SkippableFact]
    public async Task A_tables_name_stays_a_name_in_the_statement()
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<OddlyNamed>(Store.Postgres, SqliteShortcuts.All),
            Store.Postgres
        );

        Assert.Empty(await host.Log.SqlOfAsync(() => host.PostAsync("/animals:batchCreate", Two).ExpectAsync(200)));

        Assert.Equal(["a", "b"], (await host.GetAsync("/animals")).Each("name").Order());
    }

    [SkippableFact]
    public async Task An_update_that_the_model_gives_to_a_procedure_goes_there()
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<UpdatesByProcedure>(Store.Postgres, SqliteShortcuts.All),
            Store.Postgres
        );
        await host.CreateAsync("""{"class":"Dog"}""");

        // The database lacks the procedure, so only an update that went around it could succeed.
        await host.PatchAsync("/animals/1", """{"age":1}""").ExpectAsync(500);

        Assert.Contains("update_animal", string.Concat(host.Log.TakeErrors()));
    }

    [SkippableFact]
    public async Task A_create_that_waits_for_a_lock_holds_up_no_other()
    {
        await using var host = await StartAsync(SqliteShortcuts.All);

        await host.UseAsync(
            async (DbContext context) =>
            {
                await using var holding = await context.Database.BeginTransactionAsync();
                await context.AddAsync(new Awkward.Dog { ExternalId = "held" });
                await context.SaveChangesAsync();
                var waiting = host.PostAsync("/animals", """{"class":"Dog","externalId":"held"}""");
                await Eventually.TrueAsync(() => BlockedBy(context).AnyAsync());

                await host.CreateAsync("""{"class":"Bird"}""");

                Assert.False(waiting.IsCompleted);
                await holding.RollbackAsync();
                return await waiting.ExpectAsync(201);
            }
        );
    }

    [SkippableFact]
    public async Task Creates_and_updates_that_share_commits_each_get_their_own_outcome()
    {
        await using var host = await StartAsync(SqliteShortcuts.All);
        await host.SeedAsync(Enumerable.Repeat("""{"class":"Dog"}""", 40));
        var etags = (await host.GetAsync("/animals")).Each("etag");

        // Each row gets two updates on one etag, of which one must lose, beside a create.
        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 120)
                .Select(index =>
                    index % 3 == 0
                        ? host.PostAsync("/animals", $$"""{"class":"Bird","name":"{{index}}"}""")
                        : host.PatchAsync(
                            $"/animals/{(index / 3) + 1}",
                            $$"""{"name":"{{index}}","etag":"{{etags[index / 3]}}"}"""
                        )
                )
        );

        Assert.All(answers.Chunk(3), three =>
            Assert.Equal([200, 201, 409], three.Select(answer => answer.Status).Order())
        );
        Assert.Equal(
            answers.Where(answer => answer.Status < 300).Select(answer => answer.Text).Order(),
            (await host.GetAsync("/animals?view=FULL&pageSize=200")).Json["animals"]!
                .AsArray()
                .Select(row => row!.ToJsonString())
                .Order()
        );
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(SqliteShortcuts.All)]
    public async Task A_write_that_only_its_commit_refuses_is_not_acknowledged(SqliteShortcuts? shortcuts)
    {
        await using var host = await StartAsync(shortcuts);
        await host.RunSqlAsync(
            """
            CREATE TABLE names AS SELECT 'a' AS name;
            ALTER TABLE names ADD PRIMARY KEY (name);
            ALTER TABLE "Animal" ADD FOREIGN KEY ("Name") REFERENCES names DEFERRABLE INITIALLY DEFERRED
            """
        );
        await host.CreateAsync("""{"class":"Dog","name":"a"}""");

        await host.PostAsync("/animals", """{"class":"Dog","name":"b"}""").ExpectAsync(400, "STILL_REFERENCED");
        await host.PostAsync("/animals:batchCreate", Two).ExpectAsync(400, "STILL_REFERENCED");
        await host.PatchAsync("/animals/1", """{"name":"b"}""").ExpectAsync(400, "STILL_REFERENCED");

        Assert.Equal(["a"], (await host.GetAsync("/animals")).Each("name"));
    }

    [SkippableFact]
    public async Task Large_batches_wait_for_each_other_and_hold_up_no_small_write()
    {
        await using var host = await StartAsync(SqliteShortcuts.All);
        var atOnce = Math.Max(3, Environment.ProcessorCount);
        Skip.If(atOnce > 16, "The queue for connections would come first.");
        var batch =
            $$"""{"animals":[{"class":"Dog","externalId":"held"}{{string.Concat(Enumerable.Repeat(""",{"class":"Bird"}""", 99))}}]}""";
        await using var other = host.Scratch.Open();
        await using var holding = await other.Database.BeginTransactionAsync();
        await other.Database.ExecuteSqlAsync(
            $"""INSERT INTO "Animal" ("Discriminator", "Status", "CreateTime", "UpdateTime", "Etag", "ExternalId", "ExternalSource") VALUES ('Dog', 0, now(), now(), '', 'held', '')"""
        );

        // More wait than there are connections.
        var waiting = Enumerable.Range(0, 40).Select(_ => host.PostAsync("/animals:batchCreate", batch)).ToList();
        await Eventually.TrueAsync(async () => await BlockedBy(other).CountAsync() >= atOnce);
        await host.CreateAsync("""{"class":"Dog"}""");

        Assert.Equal(atOnce, await BlockedBy(other).CountAsync());
        await holding.RollbackAsync();
        Assert.Equal(
            [200, .. Enumerable.Repeat(409, 39)],
            (await Task.WhenAll(waiting)).Select(answer => answer.Status).Order()
        );
        Assert.Equal(101, await host.RunSqlAsync("""DELETE FROM "Animal" """));
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(SqliteShortcuts.All)]
    public async Task An_update_whose_answer_cannot_be_made_stores_nothing(SqliteShortcuts? shortcuts)
    {
        await using var host = await StartAsync(shortcuts);
        await host.CreateAsync("""{"class":"Dog","name":"old"}""");
        await host.RunSqlAsync("""UPDATE "Animal" SET "Status" = 2000000000""");

        await host.PatchAsync("/animals/1", """{"name":"new"}""").ExpectAsync(400, "UNKNOWN_VALUE");

        Assert.Equal(0, await host.RunSqlAsync("""DELETE FROM "Animal" WHERE "Name" = 'new'"""));
    }

    [SkippableFact]
    public async Task What_a_handlers_own_hook_writes_is_taken_back_with_a_failed_save()
    {
        await using var host = await StartAsync(shortcuts: null);
        await host.CreateAsync("""{"class":"Dog","name":"old","externalId":"x"}""");
        HandlerCode.Around(host, (Plain context, Func<Task> call) =>
        {
            context.SavingChanges += (_, _) =>
                context.Database.ExecuteSql($"""UPDATE "Animal" SET "Name" = 'hooked'""");
            return call();
        });

        await host.PostAsync("/animals", """{"class":"Dog","externalId":"x"}""").ExpectAsync(409);

        Assert.Equal(["old"], (await host.GetAsync("/animals")).Each("name"));
    }

    [SkippableFact]
    public async Task A_guests_update_takes_its_connection_once_and_gives_it_back_whatever_the_outcome()
    {
        await using var host = await StartAsync(shortcuts: null);
        await host.CreateAsync("""{"class":"Dog"}""");
        var states = new List<ConnectionState>();
        foreach (var (path, status) in new[] { ("/animals/1", 200), ("/animals/2", 404) })
        {
            HandlerCode.Around(host, async (Plain context, Func<Task> call) =>
            {
                var connection = context.Database.GetDbConnection();
                void Note(object sender, StateChangeEventArgs change) => states.Add(change.CurrentState);

                connection.StateChange += Note;
                try
                {
                    await call();
                }
                finally
                {
                    connection.StateChange -= Note;
                }
            });
            await host.PatchAsync(path, """{"age":1}""").ExpectAsync(status);
        }

        Assert.Equal(
            [ConnectionState.Open, ConnectionState.Closed, ConnectionState.Open, ConnectionState.Closed],
            states
        );
    }

    /// <summary>The sessions that wait for a lock of this context's.</summary>
    internal static IQueryable<int> BlockedBy(DbContext context) =>
        context.Database.SqlQuery<int>(
            $"""SELECT pid AS "Value" FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))"""
        );

    private static Task<SampleHost> StartAsync(SqliteShortcuts? shortcuts) =>
        SampleHost.StartAsync(AwkwardApp.Build<Plain>(Store.Postgres, shortcuts), Store.Postgres);
}
