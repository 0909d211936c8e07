using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>A table on PostgreSQL changes just after a create, while the shortcuts still take it to be plain.</summary>
public class LiveMigrationTests
{
    private const string DropsBad = """
        CREATE FUNCTION drop_it() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
        CREATE TRIGGER drops BEFORE INSERT ON "Animal" FOR EACH ROW WHEN (NEW."Name" = 'bad') EXECUTE FUNCTION drop_it()
        """;

    [SkippableTheory]
    [InlineData(null, 1)]
    [InlineData(SqliteShortcuts.All, 1)]
    [InlineData(SqliteShortcuts.All, 20)]
    public async Task A_batch_of_which_a_new_trigger_drops_a_row_stores_none(SqliteShortcuts? shortcuts, int others)
    {
        await using var host = await StartAsync(shortcuts, DropsBad);
        var rows = Enumerable.Repeat(Named("good"), others).Prepend(Named("bad"));

        await host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{string.Join(',', rows)}}]}""").ExpectAsync(409);

        Assert.Equal(["first"], (await host.GetAsync("/animals")).Each("name"));
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(SqliteShortcuts.All)]
    public async Task A_create_that_a_new_trigger_drops_fails_alone(SqliteShortcuts? shortcuts)
    {
        await using var host = await StartAsync(shortcuts, DropsBad);
        string[] names = [.. Enumerable.Range(0, 30).Select(index => index == 10 ? "bad" : $"{index}")];

        var answers = await Task.WhenAll(names.Select(name => host.PostAsync("/animals", Named(name))));

        Assert.Equal(names.Select(name => name == "bad" ? 409 : 201), answers.Select(answer => answer.Status));
        Assert.Equal(
            answers.Where(answer => answer.Status == 201).Select(answer => answer.Text).Order(),
            (await host.GetAsync("/animals?view=FULL")).Json["animals"]!
                .AsArray()
                .Skip(1)
                .Select(row => row!.ToJsonString())
                .Order()
        );
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(SqliteShortcuts.All)]
    public async Task A_new_rule_runs_once_for_a_create(SqliteShortcuts? shortcuts)
    {
        await using var host = await StartAsync(
            shortcuts,
            """
            CREATE TABLE heard (name text);
            CREATE RULE hears AS ON INSERT TO "Animal" DO ALSO INSERT INTO heard VALUES (NEW."Name")
            """
        );

        await host.CreateAsync(Named("second"));

        Assert.Equal(["first", "second"], (await host.GetAsync("/animals")).Each("name"));
        Assert.Equal(1, await host.RunSqlAsync("DELETE FROM heard WHERE name = 'second'"));
    }

    [SkippableTheory]
    [InlineData("""ALTER TABLE "Animal" ALTER "Wing" SET DEFAULT 'stub'""", "stub", 1)]
    [InlineData(
        """UPDATE "Animal" SET "Wing" = ''; ALTER TABLE "Animal" ALTER "Wing" SET DEFAULT 'stub', ALTER "Wing" SET NOT NULL""",
        "stub",
        1
    )]
    [InlineData(
        """CREATE DOMAIN wing AS text DEFAULT 'stub'; ALTER TABLE "Animal" ALTER "Wing" TYPE wing""",
        "stub",
        1
    )]
    [InlineData(
        """
            CREATE TABLE next (LIKE "Animal" INCLUDING ALL);
            ALTER TABLE next ALTER "Wing" SET DEFAULT 'stub';
            ALTER TABLE "Animal" RENAME TO former;
            ALTER TABLE next RENAME TO "Animal"
            """,
        "stub",
        1
    )]
    [InlineData("""CREATE INDEX ON "Animal" ("Wing")""", "none", 0)]
    public async Task The_next_create_stores_what_plain_EF_would(string change, string wing, int byEf)
    {
        foreach (var (shortcuts, logged) in new (SqliteShortcuts?, int)[] { (null, 1), (SqliteShortcuts.All, byEf) })
        {
            await using var host = await StartAsync(shortcuts, change);

            var sql = await host.Log.SqlOfAsync(() => host.CreateAsync(Named("second")));

            Assert.Equal(logged, sql.Count(command => command.Contains("INSERT")));
            Assert.Equal(
                1,
                await host.RunSqlAsync(
                    $"""DELETE FROM "Animal" WHERE "Name" = 'second' AND coalesce("Wing", 'none') = '{wing}'"""
                )
            );
        }
    }

    /// <summary>EF names only the columns of the class that it inserts, and gives each a type.</summary>
    [SkippableTheory]
    [InlineData("""DROP "Wing" """, 1, 200)]
    [InlineData("""DROP "Wing" """, 150, 200)]
    [InlineData("""ALTER "Wing" TYPE jsonb USING NULL""", 1, 200)]
    [InlineData("""ALTER "Wing" TYPE jsonb USING NULL""", 150, 200)]
    [InlineData("""ALTER "Tail" TYPE jsonb USING NULL""", 1, 500)]
    [InlineData("""ALTER "Tail" TYPE jsonb USING NULL""", 150, 500)]
    public async Task A_column_that_no_longer_fits_the_model_fails_only_the_class_that_has_it(
        string change,
        int dogs,
        int status
    )
    {
        var rows = string.Join(',', Enumerable.Repeat(Named("new"), dogs));
        foreach (var shortcuts in new SqliteShortcuts?[] { null, SqliteShortcuts.All })
        {
            await using var host = await StartAsync(shortcuts, $"""ALTER TABLE "Animal" {change}""");

            await host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{rows}}]}""").ExpectAsync(status);

            Assert.Equal(status == 500, string.Concat(host.Log.TakeErrors()).Contains("is of type jsonb"));
            Assert.Equal(
                status == 200 ? dogs : 0,
                await host.RunSqlAsync("""DELETE FROM "Animal" WHERE "Name" = 'new'""")
            );
        }
    }

    /// <summary>One statement for both rows would hide the first from the policy. No superuser is held to one.</summary>
    [SkippableTheory]
    [InlineData(null)]
    [InlineData(SqliteShortcuts.All)]
    public async Task A_policy_that_is_switched_on_sees_the_earlier_rows_of_a_batch(SqliteShortcuts? shortcuts)
    {
        await using var host = await StartAsync(
            shortcuts,
            """
            CREATE FUNCTION is_new(text) RETURNS boolean STABLE SECURITY DEFINER LANGUAGE sql
              AS 'SELECT NOT EXISTS (SELECT FROM "Animal" WHERE "Name" = $1)';
            CREATE POLICY once ON "Animal" USING (true) WITH CHECK (is_new("Name"));
            GRANT ALL ON ALL TABLES IN SCHEMA public TO pg_monitor;
            DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET role = pg_monitor', current_database()); END $$
            """
        );
        await host.CreateAsync(Named("second"));
        await host.RunSqlAsync("""SET ROLE NONE; ALTER TABLE "Animal" ENABLE ROW LEVEL SECURITY""");

        await host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{Named("twin")}},{{Named("twin")}}]}""")
            .ExpectAsync(500);

        Assert.Contains("row-level security", string.Concat(host.Log.TakeErrors()));
        Assert.Equal(["first", "second"], (await host.GetAsync("/animals")).Each("name"));
    }

    [SkippableFact]
    public async Task A_default_from_a_migration_that_a_create_had_to_wait_for_is_stored()
    {
        await using var host = await StartAsync(SqliteShortcuts.All, "SELECT 1");
        await using var other = host.Scratch.Open();
        await using var migration = await other.Database.BeginTransactionAsync();
        await other.Database.ExecuteSqlAsync($"""ALTER TABLE "Animal" ALTER "Wing" SET DEFAULT 'stub'""");

        var waiting = host.CreateAsync(Named("second"));
        await Eventually.TrueAsync(() => PostgresWriteTests.BlockedBy(other).AnyAsync());
        await migration.CommitAsync();
        await waiting;

        Assert.Equal(1, await host.RunSqlAsync("""DELETE FROM "Animal" WHERE "Wing" = 'stub'"""));
    }

    [SkippableTheory]
    [InlineData("INSERT")]
    [InlineData("UPDATE")]
    public async Task A_new_trigger_sees_each_write_in_a_transaction_of_its_own(string write)
    {
        const int Calls = 40;
        await using var host = await StartAsync(SqliteShortcuts.All, "CREATE TABLE heard (transaction bigint)");
        await host.SeedAsync(Enumerable.Repeat(Named("old"), Calls));
        await host.RunSqlAsync(
            $"""
            CREATE FUNCTION hear() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO heard VALUES (txid_current()); RETURN NULL; END';
            CREATE TRIGGER hears AFTER {write} ON "Animal" EXECUTE FUNCTION hear()
            """
        );

        await Task.WhenAll(
            Enumerable
                .Range(1, Calls)
                .Select(id =>
                    write == "INSERT"
                        ? host.PostAsync("/animals", Named("new")).ExpectAsync(201)
                        : host.PatchAsync($"/animals/{id}", """{"name":"new"}""").ExpectAsync(200)
                )
        );

        Assert.Equal(
            Calls,
            await host.RunSqlAsync(
                "INSERT INTO heard SELECT min(transaction) FROM heard GROUP BY transaction HAVING count(*) = 1"
            )
        );
        Assert.Equal(Calls, await host.RunSqlAsync("""DELETE FROM "Animal" WHERE "Name" = 'new'"""));
    }

    private static string Named(string name) => $$"""{"class":"Dog","name":"{{name}}"}""";

    private static async Task<SampleHost> StartAsync(SqliteShortcuts? shortcuts, string change)
    {
        // A database's new settings hold only for new sessions.
        var scratch = new Scratch(Store.Postgres) { PoolsConnections = false };
        var host = await SampleHost.StartAsync(AwkwardApp.Build<Plain>(Store.Postgres, shortcuts), scratch);
        await host.CreateAsync(Named("first"));
        await host.RunSqlAsync(change);
        return host;
    }
}
