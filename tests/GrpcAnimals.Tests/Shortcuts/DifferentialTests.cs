extern alias server;

using System.Text.RegularExpressions;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using ModelUtils;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;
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
        """{"tail":" long "}""",
        """{"tail":"long "}""",
        """{"description":"a\n\nb\n\nc"}""",
        """{"status":"ADOPTED"}""",
        """{"description":null,"tail":null}""",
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
        [typeof(Lossy)] = null,
        [typeof(InterceptsInOnConfiguring)] = "it overrides OnConfiguring",
        [typeof(HandlesSavingChanges)] = "its constructor does more than pass its options on",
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
            s_models[context] is not null,
            plain.Exists(line => line.StartsWith("hook", StringComparison.Ordinal))
        );
        foreach (var shortcuts in store.IsSqlite() ? s_each : [SqliteShortcuts.All])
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

    [SkippableTheory]
    [InlineData(Store.Sqlite, null)]
    [InlineData(Store.Sqlite, SqliteShortcuts.All)]
    [InlineData(Store.Postgres, SqliteShortcuts.All)]
    public async Task A_change_that_the_model_forbids_is_not_stored(Store store, SqliteShortcuts? shortcuts)
    {
        await using var host = await SampleHost.StartAsync(Build<FixedExcerpt>(store, shortcuts), store);
        var created = await host.CreateAsync("""{"class":"Dog","description":"old"}""");

        await host.PatchAsync("/animals/1", """{"description":"new"}""").ExpectAsync(500);

        Assert.Contains("'Dog.Excerpt' is defined as read-only", string.Concat(host.Log.TakeErrors()));
        Assert.Equal(created.Text, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task What_a_handler_of_the_trackers_events_sets_is_stored(Store store)
    {
        await using var host = await SampleHost.StartAsync(Build<Plain>(store, shortcuts: null), store);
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

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_call_in_the_handlers_transaction_leaves_the_shortcuts_aside(Store store)
    {
        await using var host = await SampleHost.StartAsync(Build<Plain>(store, SqliteShortcuts.All), store);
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
        await using var host = await SampleHost.StartAsync(Build<Converted>(Store.Sqlite, shortcuts), Store.Sqlite);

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
        await using var host = await SampleHost.StartAsync(Build<Unique>(store, shortcuts), store);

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

    internal static AppBuilder Build<TContext>(Store store, SqliteShortcuts? shortcuts)
        where TContext : DbContext =>
        SampleHost.Compose<TContext>(
            (services, database) =>
            {
                var clock = new FakeTimeProvider();
                HandlerCode.AddTo(services.AddSingleton<TimeProvider>(clock));
                var hierarchy = store.IsGuest()
                    ? services
                        .AddDbContext<TContext>(
                            options => database(options.UseModelUtils(clock)),
                            optionsLifetime: ServiceLifetime.Singleton
                        )
                        .AddProtoHierarchy<TContext>()
                    : services.AddProtoHierarchy<TContext>(database);
                hierarchy.AddResource<server::GrpcAnimals.V1.Animal, Awkward.Animal>(animals =>
                    animals.Exclude(animal => animal.Tag).UpsertBy(animal => animal.ExternalId)
                );
                _ =
                    shortcuts is null ? hierarchy
                    : store.IsSqlite() ? hierarchy.UseSqliteShortcuts(shortcuts.Value)
                    : hierarchy.UsePostgresShortcuts();
                services.AddScoped<DbContext>(scope => scope.GetRequiredService<TContext>());
            },
            app => app.MapHierarchyServices()
        );

    /// <summary>Every answer, then every stored row, then what the hooks saw.</summary>
    private static async Task<List<string>> RunAsync(
        Store store,
        Type context,
        SqliteShortcuts? shortcuts,
        Action<DbContextOptionsBuilder>? configure = null
    )
    {
        var build = new Func<Store, SqliteShortcuts?, AppBuilder>(Build<Plain>)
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
