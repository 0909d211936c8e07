using GrpcAnimals.Tests.Awkward;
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

    private static string Named(string name) => $$"""{"class":"Dog","name":"{{name}}"}""";

    private static async Task<SampleHost> StartAsync(SqliteShortcuts? shortcuts, string change)
    {
        var host = await SampleHost.StartAsync(AwkwardApp.Build<Plain>(Store.Postgres, shortcuts), Store.Postgres);
        await host.CreateAsync(Named("first"));
        await host.RunSqlAsync(change);
        return host;
    }
}
