using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Tests;

public class SqlTests
{
    [SkippableTheory, SqlStores]
    public async Task A_mixed_page_is_one_command_with_its_values_as_parameters(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { new RandomAnimals(seed: 6).Next(200) } });
        const string Query = "/animals?view=FULL&orderBy=age desc&filter=name != \"x'; DROP TABLE y\" OR age = 177";
        var token = (await host.GetAsync(Query))["nextPageToken"];

        var sql = Assert.Single(
            await host.Log.SqlOfAsync(() => host.GetAsync($"{Query}&pageToken={token}").ExpectAsync(200))
        );

        Assert.DoesNotContain("DROP", sql);
        Assert.DoesNotContain("177", sql[sql.IndexOf("SELECT", StringComparison.Ordinal)..]);
    }

    [SkippableTheory, SqlStores]
    public async Task A_page_reads_only_the_columns_that_it_shows(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);

        var sql = Assert.Single(
            await host.Log.SqlOfAsync(() => host.GetAsync("/animals?selectSubclasses=Bird").ExpectAsync(200))
        );

        Assert.Contains("Wing", sql);
        Assert.DoesNotContain("Tail", sql);
        Assert.DoesNotContain("Description", sql);
    }

    [Fact]
    public async Task Sqlite_learns_which_index_suits_a_filter()
    {
        await using var host = await TestHost.StartAsync();
        await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { new RandomAnimals(seed: 9).Next(1000) } });

        // The writer measures the tables before it takes this.
        await host.CreateAsync("{}", "/shelters");

        await using var database = new SqliteConnection($"Data Source={host.Scratch.Setting};Pooling=false");
        await database.OpenAsync();
        string PlanOf(string filter)
        {
            using var command = new SqliteCommand(
                $"EXPLAIN QUERY PLAN SELECT * FROM Animals WHERE {filter} ORDER BY Name LIMIT 50",
                database
            );
            using var plan = command.ExecuteReader();
            return plan.Read() ? plan.GetString(3) : "";
        }

        Assert.Contains("IX_Animals_Name", PlanOf("Class = 'Dog' AND Name IS NOT NULL"));
        Assert.Contains("IX_Animals_ShelterId", PlanOf("ShelterId = 1 AND Name IS NOT NULL"));
    }

    [SkippableTheory, SqlStores]
    public async Task Fifty_shelters_with_their_animals_take_as_many_commands_as_one(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        var source = new RandomAnimals(seed: 7);
        for (var shelter = 0; shelter < 50; shelter++)
        {
            await host.Shelters.CreateShelterAsync(new() { Shelter = new() { Animals = { source.Next(3) } } });
        }

        foreach (var size in new[] { 1, 50 })
        {
            var sql = await host.Log.SqlOfAsync(async () =>
            {
                var page = await host.Shelters.ListSheltersAsync(new() { View = View.Full, PageSize = size });
                Assert.Equal(
                    3 * size,
                    page.Shelters.Sum(shelter => shelter.Animals.Count(animal => animal.ShelterId == shelter.Id))
                );
            });

            Assert.Equal(2, sql.Length);
        }
    }
}
