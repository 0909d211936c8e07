using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>Large batches take turns. On PostgreSQL one is checked only in its turn, and sends only once what all its rows have.</summary>
public class LargeBatchTests
{
    private const string Dog =
        """{"class":"Dog","name":"{a,\"b\"}","tail":"NULL","listStartTime":"2030-01-31T09:00:00Z"}""";

    [SkippableTheory]
    [InlineData(Dog, Dog)]
    [InlineData("""{"class":"Bird"}""", """{"class":"Bird"}""")]
    [InlineData(Dog, """{"class":"Dog","name":"{A,\"b\"}","listStartTime":"2030-01-31T09:00:00.000001Z"}""")]
    [InlineData("""{"class":"Dog","name":""}""", """{"class":"Bird","wing":"big","age":0}""")]
    public async Task It_stores_what_plain_EF_would(string most, string odd)
    {
        async Task<List<string>> RunAsync(SqliteShortcuts? shortcuts)
        {
            await using var host = await SampleHost.StartAsync(
                AwkwardApp.Build<Plain>(Store.Postgres, shortcuts),
                Store.Postgres
            );
            var sql = await host.Log.SqlOfAsync(async () =>
            {
                await host.PostAsync("/animals:batchCreate", BatchOf([.. Enumerable.Repeat(most, 99), odd]))
                    .ExpectAsync(200);
                await host.PostAsync("/animals:batchCreate", BatchOf([odd, .. Enumerable.Repeat(most, 99)]))
                    .ExpectAsync(200);
            });
            Assert.Equal(shortcuts is null, sql.Any(command => command.Contains("INSERT")));
            return await host.UseAsync(
                (DbContext context) =>
                    context
                        .Database.SqlQuery<string>(
                            $"""SELECT (to_jsonb(own) - 'Etag' - 'CreateTime' - 'UpdateTime')::text AS "Value" FROM "Animal" own ORDER BY "Id" """
                        )
                        .ToListAsync()
            );
        }

        var plain = await RunAsync(shortcuts: null);

        Assert.Equal(200, plain.Count);
        Assert.Equal(plain, await RunAsync(SqliteShortcuts.All));
    }

    [SkippableTheory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    [InlineData(Store.GuestPostgres)]
    public async Task Its_refusal_names_every_fault_and_nothing_is_stored(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        string[] rows =
        [
            """{"class":"Dog","age":201}""",
            .. Enumerable.Repeat(Dog, 98),
            """{"class":"Dog","shelterId":7}""",
        ];

        var answer = await host.PostAsync("/animals:batchCreate", BatchOf(rows)).ExpectAsync(400);

        Assert.Contains("animals[0].age must be from 0 to 200, not 201.", answer.Text);
        Assert.Contains("animals[99].shelterId refers to shelter 7, which does not exist.", answer.Text);
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.GuestSqlite, Store.GuestMemory, Store.Postgres)]
    public async Task Among_other_writes_each_is_stored_as_it_was_answered(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.PostAsync("/shelters").ExpectAsync(201);

        // Small ones, and more large ones than may run at once, of which half must read a shelter.
        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 24)
                .Select(async call =>
                {
                    var request = new BatchCreateAnimalsRequest();
                    for (var row = 0; row < (call % 3 == 0 ? 1 : 100); row++)
                    {
                        var animal = new V1.Animal { Name = $"{call} {row}", Dog = new() };
                        if (call % 3 == 1)
                        {
                            animal.ShelterId = 1;
                        }

                        request.Animals.Add(animal);
                    }

                    var answer = await host.Animals.BatchCreateAnimalsAsync(request);
                    Assert.Equal(request.Animals.Select(row => row.Name), answer.Animals.Select(row => row.Name));
                    return answer.Animals;
                })
        );

        var stored = await host.Animals.ListAllAsync(new() { PageSize = 1000, View = View.Full }).ToListAsync();

        Assert.Equal(1608, stored.Count);
        Assert.Equal(answers.SelectMany(rows => rows).OrderBy(row => row.Id), stored);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.GuestSqlite, Store.Postgres)]
    public async Task If_the_database_refuses_its_last_row_none_is_stored_and_the_next_goes_through(Store store)
    {
        const string Known = """{"class":"Dog","externalId":"a"}""";
        await using var host = await TestHost.StartAsync(store);
        await host.PostAsync("/animals", Known).ExpectAsync(201);

        await host.PostAsync("/animals:batchCreate", BatchOf([.. Enumerable.Repeat(Dog, 99), Known])).ExpectAsync(409);

        Assert.Equal(["1"], (await host.GetAsync("/animals")).Each("id"));
        await host.PostAsync("/animals:batchCreate", BatchOf([.. Enumerable.Repeat(Dog, 100)])).ExpectAsync(200);
    }

    [SkippableFact]
    public async Task Animals_with_no_external_id_are_not_left_to_ef_for_their_source()
    {
        await using var host = await TestHost.StartAsync(Store.Postgres);

        var sql = await host.Log.SqlOfAsync(() => host.SeedAsync(Dog, Dog));

        Assert.DoesNotContain(sql, command => command.Contains("INSERT"));
        Assert.Equal(["1", "2"], (await host.GetAsync("/animals")).Each("id"));
    }

    private static string BatchOf(string[] rows) => $$"""{"animals":[{{string.Join(',', rows)}}]}""";
}
