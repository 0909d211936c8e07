using System.Data.Common;
using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>Rows that a newer version wrote, as in a rolling upgrade.</summary>
public class UnknownClassTests
{
    [SkippableTheory, SqlStores]
    public async Task A_row_of_an_unknown_class_is_never_shown_as_another_nor_breaks_its_page(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.CreateAsync(
            """{"animals":[{"class":"Bird","age":1},{"class":"Dog","age":2},{"class":"Dog","age":3}]}""",
            "/shelters"
        );
        await using var database = host.Scratch.Open();
        var quote = store == Store.GuestMariaDb ? '`' : '"';
        await database.Database.ExecuteSqlRawAsync(
            """UPDATE "Animals" SET "Class" = 'Cat' WHERE "Id" = 2""".Replace('"', quote)
        );

        foreach (var order in new[] { "id", "class", "age" })
        {
            Assert.Equal(["1", "3"], await host.PageThroughAsync($"/animals?pageSize=1&orderBy={order}"));
        }

        Assert.Equal("2", (await host.GetAsync("/animals?showTotalSize=true"))["totalSize"]);
        Assert.Equal(["1"], await host.FilterAsync("class != Dog"));
        Assert.Equal(["3"], await host.FilterAsync("class = Dog AND age > 1"));
        Assert.Equal(["1", "3"], await host.FilterAsync("class = Bird OR age > 1"));
        Assert.Equal(["1", "3"], await host.FilterAsync("class = (Bird OR Dog)"));
        Assert.Equal(["3"], await host.FilterAsync("NOT class = Bird AND class:Animal"));
        Assert.Equal(2, (await host.GetAsync("/shelters/1")).Json["animals"]!.AsArray().Count);
        await host.GetAsync("/animals/2").ExpectAsync(400, "UNKNOWN_CLASS");
        await host.PatchAsync("/animals/2", """{"age":9}""").ExpectAsync(400, "UNKNOWN_CLASS");
        await host.Animals.DeleteAnimalAsync(new() { Id = 2 }).RefusedAsync(StatusCode.FailedPrecondition);
        await host.DeleteAsync("/shelters/1?force=true").ExpectAsync(400, "STILL_REFERENCED");
        await host.PostAsync("/animals:batchDelete", """{"ids":[1,2]}""").ExpectAsync(400, "UNKNOWN_CLASS");
        await host.GetAsync("/animals/4").ExpectAsync(404);
        Assert.Equal(["1", "3"], (await host.GetAsync("/shelters/1/animals")).Each("id"));
    }

    [SkippableTheory, SqlStores]
    public async Task A_get_leaves_a_name_that_is_not_exact_to_the_database(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.SeedAsync(Enumerable.Repeat("""{"class":"Dog","tail":"long"}""", 4));
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlRawAsync(
            """UPDATE "Animals" SET "Class" = CASE "Id" WHEN 1 THEN 'Dog' WHEN 2 THEN 'dog' WHEN 3 THEN 'Dog ' ELSE '' END""".Replace(
                '"',
                store == Store.GuestMariaDb ? '`' : '"'
            )
        );

        var answers = await Task.WhenAll(Enumerable.Range(1, 4).Select(id => host.GetAsync($"/animals/{id}")));

        Assert.Equal(
            (await host.GetAsync("/animals?view=FULL")).Json["animals"]!.AsArray().Select(row => row!.ToJsonString()),
            answers.Where(answer => answer.Status == 200).Select(answer => answer.Text)
        );
        Assert.All(answers.Where(answer => answer.Status != 200), answer =>
            Assert.Contains("UNKNOWN_CLASS", answer.Text)
        );
        Assert.Single(await host.Log.SqlOfAsync(() => host.GetAsync("/animals/1")));
    }

    [SkippableFact]
    public async Task A_row_with_no_name_for_its_class_is_of_an_unknown_one()
    {
        await using var host = await TestHost.StartAsync(Store.Postgres);
        await host.CreateAsync("""{"class":"Dog"}""");
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync(
            $"""ALTER TABLE "Animals" ALTER "Class" DROP NOT NULL; UPDATE "Animals" SET "Class" = NULL"""
        );

        await host.GetAsync("/animals/1").ExpectAsync(400, "UNKNOWN_CLASS");
        await host.PatchAsync("/animals/1", """{"age":9}""").ExpectAsync(400, "UNKNOWN_CLASS");
        await host.Animals.DeleteAnimalAsync(new() { Id = 1 }).RefusedAsync(StatusCode.FailedPrecondition);
        await host.GetAsync("/animals/2").ExpectAsync(404, "NOT_FOUND");
    }

    [SkippableFact]
    public async Task A_get_that_times_out_is_not_taken_for_an_unreadable_name_and_run_again()
    {
        var timeouts = new Timeouts();
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Plain>(Store.Postgres, shortcuts: null),
            Store.Postgres,
            options => options.AddInterceptors(timeouts)
        );
        timeouts.AreOn = true;

        await host.GetAsync("/animals/1").ExpectAsync(503);

        Assert.Equal(1, timeouts.Count);
        host.Log.TakeErrors();
    }

    private sealed class Timeouts : DbCommandInterceptor
    {
        public bool AreOn { get; set; }

        public int Count { get; private set; }

        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        )
        {
            if (!AreOn || !command.CommandText.Contains("\"Animal\""))
            {
                return new(result);
            }

            Count++;
            throw new TimeoutException { Source = "Npgsql" };
        }
    }
}
