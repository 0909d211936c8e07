using Microsoft.EntityFrameworkCore;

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
}
