using System.Text.RegularExpressions;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>The same random calls with each shortcut on and off give the same answers, stored rows and calls of hooks.</summary>
public partial class DifferentialTests
{
    private static readonly SqliteShortcuts[] s_each = Enum.GetValues<SqliteShortcuts>();

    /// <summary>Some change nothing, and some change what the stamps watch.</summary>
    private static readonly string[] s_changes =
    [
        """{"name":"last"}""",
        """{"name":"LAST"}""",
        """{"age":2}""",
        """{"age":3}""",
        """{"tail":" long "}""",
        """{"tail":"long "}""",
        """{"tail":"lank"}""",
        """{"description":"a\n\nb\n\nc"}""",
        """{"status":"ADOPTED"}""",
        """{"description":null,"tail":null}""",
        """{"tail":"stub"}""",
    ];

    /// <summary>Each context, and the reason for which shortcuts must step aside for it.</summary>
    private static readonly Dictionary<Type, string?> s_models = new()
    {
        [typeof(Plain)] = null,
        [typeof(Microseconds)] = null,
        [typeof(ComplexColumns)] = null,
        [typeof(ComplexJson)] = null,
        [typeof(OwnedColumns)] = null,
        [typeof(Related)] = null,
        [typeof(Monitored)] = null,
        [typeof(NumberedByEf)] = null,
        [typeof(PerType)] = null,
        [typeof(Converted)] = null,
        [typeof(SharedColumn)] = null,
        [typeof(Generated)] = null,
        [typeof(Unique)] = null,
        [typeof(ManyTypes)] = null,
        [typeof(Compared)] = null,
        [typeof(ComparedText)] = null,
        [typeof(ComparedUnserved)] = null,
        [typeof(Lossy)] = null,
        [typeof(InterceptsInOnConfiguring)] = "it overrides OnConfiguring",
        [typeof(HandlesSavingChanges)] = null,
        [typeof(OverridesSave)] = "it overrides SaveChangesAsync",
    };

    public static IEnumerable<object[]> Cases =>
        from store in new[] { Store.Sqlite, Store.GuestSqlite, Store.Postgres }
        from context in s_models.Keys
        where store != Store.GuestSqlite || context == typeof(Plain) || context == typeof(ComplexColumns)
        select new object[] { store, context };

    [SkippableTheory, MemberData(nameof(Cases))]
    public async Task A_shortcut_changes_no_result(Store store, Type context)
    {
        var plain = await RunAsync(store, context, shortcuts: null);

        Assert.Equal(
            s_models[context] is not null || context == typeof(HandlesSavingChanges),
            plain.Exists(line => line.StartsWith("hook", StringComparison.Ordinal))
        );
        // No flag does more alone than with the others, so a few models show that each works alone.
        var isEachAlone = store == Store.GuestSqlite || (store.IsSqlite() && context == typeof(ManyTypes));
        foreach (var shortcuts in isEachAlone ? s_each : [SqliteShortcuts.All])
        {
            Assert.Equal(string.Join('\n', plain), string.Join('\n', await RunAsync(store, context, shortcuts)));
        }
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_context_that_throws_on_every_warning_gets_the_same_answers(Store store) =>
        Assert.Equal(
            await RunAsync(store, typeof(Unique), shortcuts: null),
            await RunAsync(store, typeof(Unique), shortcuts: null, options =>
                options.ConfigureWarnings(warnings => warnings.Default(WarningBehavior.Throw))
            )
        );

    [Fact]
    public async Task What_a_saving_changes_handler_sets_is_stored_and_a_complex_property_keeps_its_values()
    {
        var handled = await RunAsync(Store.Sqlite, typeof(HandlesSavingChanges), SqliteShortcuts.All);
        var complex = await RunAsync(Store.Sqlite, typeof(ComplexColumns), SqliteShortcuts.All);

        Assert.All(
            handled.FindAll(line =>
                line.StartsWith("row Animal", StringComparison.Ordinal) && !line.Contains(" Name=null")
            ),
            row => Assert.DoesNotContain("ShelterId=null", row)
        );
        Assert.All(complex.FindAll(line => line.StartsWith("row Animal", StringComparison.Ordinal)), row =>
            Assert.Contains("Tag_Colour=red", row)
        );
    }

    /// <summary>Every answer, then every stored row, then what the hooks saw.</summary>
    private static async Task<List<string>> RunAsync(
        Store store,
        Type context,
        SqliteShortcuts? shortcuts,
        Action<DbContextOptionsBuilder>? configure = null
    )
    {
        var build = new Func<Store, SqliteShortcuts?, AppBuilder>(AwkwardApp.Build<Plain>)
            .Method.GetGenericMethodDefinition()
            .MakeGenericMethod(context);
        await using var host = await SampleHost.StartAsync(
            (AppBuilder)build.Invoke(null, [store, shortcuts])!,
            store,
            configure
        );
        var obstacle = shortcuts is null ? null : s_models[context];
        Assert.Equal(
            obstacle is null ? [] : [$"{context.Name} runs as plain EF, without its shortcuts, because {obstacle}."],
            host.Log.Warnings.Where(line => line.Contains("shortcuts"))
        );

        var (source, lines) = (new RandomAnimals(seed: 13), new List<string>());
        for (var step = 0; step < 50; step++)
        {
            var (path, body) = (
                $"/animals/{source.Random.Next(1, 2 + (step / 2))}",
                Cli.Shapes.Animals.Format(source.Next())
            );
            var answer = await source.Pick<Func<Task<Answer>>>(
                () => host.PostAsync($"/animals?requestId={source.Random.Next(30)}", body),
                () =>
                    host.PostAsync(
                        "/animals:batchCreate",
                        $$"""{"animals":[{{string.Join(',', source.Next(4).Select(Cli.Shapes.Animals.Format))}}]}"""
                    ),
                () =>
                    host.PostAsync(
                        "/animals:batchUpsert",
                        $$"""{"animals":[{"class":"Dog","externalId":"k{{step % 3}}","age":{{step % 2}}},{"class":"Dog","externalId":"k{{3 + (step % 2)}}","name":"n{{step}}"}]}"""
                    ),
                () => host.PostAsync("/animals", body),
                () => host.PutAsync(path, body),
                () => host.PatchAsync(path, $$"""{"age":{{source.Pick("null", "7")}},"name":"n{{step % 5}}"}"""),
                () => host.PostAsync($"{path}:reclassify", body),
                () => host.DeleteAsync($"{path}?purge={source.Pick(true, false, false)}"),
                () => host.PostAsync($"{path}:undelete"),
                () => host.GetAsync("/animals?view=FULL&showDeleted=true&orderBy=name desc")
            )();
            lines.Add($"{answer.Status} {answer.Text}");
        }

        var last = $"/animals/{(await host.CreateAsync("""{"class":"Dog","name":"last"}"""))["id"]}";
        foreach (var change in s_changes)
        {
            var (before, answer) = (await host.GetAsync(last), await host.PatchAsync(last, change));
            lines.Add($"{answer.Status} {answer.Text} {before["etag"] == answer["etag"]}");
            Assert.Equal((await host.GetAsync(last)).Text, answer.Text);
        }

        lines.AddRange(await host.UseAsync<DbContext, List<string>>(StoredAsync));
        return lines.ConvertAll(line => Etag().Replace(line, "etag"));
    }

    private static async Task<List<string>> StoredAsync(DbContext context)
    {
        var lines = new List<string>();
        await context.Database.OpenConnectionAsync();
        foreach (var table in context.Model.GetRelationalModel().Tables.Select(table => table.Name).Order())
        {
            await using var command = context.Database.GetDbConnection().CreateCommand();
            command.CommandText = $"SELECT * FROM \"{table.Replace("\"", "\"\"")}\" ORDER BY \"Id\"";
            await using var row = await command.ExecuteReaderAsync();
            string Cell(int column) =>
                row.IsDBNull(column)
                    ? $"{row.GetName(column)}=null"
                    : $"{row.GetName(column)}={row.GetValue(column)}:{row.GetValue(column).GetType().Name}";
            while (await row.ReadAsync())
            {
                lines.Add($"row {table} {string.Join(' ', Enumerable.Range(0, row.FieldCount).Select(Cell))}");
            }
        }

        return [.. lines, .. Seen.By(context).Select(line => $"hook {line}")];
    }

    [GeneratedRegex(@"(?<=""etag"":""|Etag=)[0-9a-f]{12}")]
    private static partial Regex Etag();
}
