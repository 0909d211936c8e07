using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class ReclassifyTests
{
    [SkippableTheory, Stores]
    public async Task Bird_to_dog_to_bird_keeps_the_shared_fields_and_loses_the_wing(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.CreateAsync(
            """{"animals":[{"class":"Bird","age":3,"wing":"big","status":"ADOPTED","description":"Sings."}]}""",
            "/shelters"
        );
        var bird = await host.Animals.GetAnimalAsync(new() { Id = 1 });
        host.Clock.Advance(TimeSpan.FromMinutes(1));

        var dog = await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","tail":"long"}""").ExpectAsync(200);
        Assert.Equal(dog.Text, (await host.GetAsync("/animals/1")).Text);
        await host.Animals.ReclassifyAnimalAsync(
            new()
            {
                Id = 1,
                Animal = new() { Bird = new() },
            }
        );
        await host.RestartAsync();

        var again = await host.Animals.GetAnimalAsync(new() { Id = 1 });
        Assert.Equal(("Dog", "long", null), (dog["class"], dog["tail"], dog["wing"]));
        Assert.Equal(
            new Animal(bird)
            {
                Bird = new(),
                Etag = again.Etag,
                UpdateTime = again.UpdateTime,
            },
            again
        );
        Assert.NotEqual(bird.Etag, again.Etag);
        Assert.True(again.UpdateTime > bird.UpdateTime);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Nothing_of_the_old_class_stays_in_the_row(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);

        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog"}""").ExpectAsync(200);

        await using var database = host.Scratch.Open();
        Assert.Equal(
            [null],
            await database.Database.SqlQuery<string?>($"""SELECT "Wing" FROM "Animals" WHERE "Id" = 1""").ToListAsync()
        );
    }

    [SkippableTheory, Stores]
    public async Task A_refused_reclassify_changes_nothing(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var before = (await host.GetAsync("/animals/1")).Text;

        await host.PostAsync("/animals/1:reclassify", """{"tail":"long"}""").RefusedAsync("class");
        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","wing":"big"}""").RefusedAsync("wing");
        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","shelterId":5}""").RefusedAsync("shelterId");
        await host.PostAsync("/animals/9:reclassify", """{"class":"Dog"}""").ExpectAsync(404);

        Assert.Equal(before, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores]
    public async Task Updates_that_race_a_reclassify_never_leave_a_mixed_row(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 60)
                .Select(index =>
                    (index % 3) switch
                    {
                        0 => host.PatchAsync("/animals/1", $$"""{"wing":"w{{index}}"}"""),
                        1 => host.PostAsync("/animals/1:reclassify", """{"class":"Dog","tail":"t"}"""),
                        _ => host.PostAsync("/animals/1:reclassify", """{"class":"Bird"}"""),
                    }
                )
        );

        Assert.All(answers, answer =>
            Assert.True(answer.Status == 200 || answer.ViolatedFields is ["wing"], answer.Text)
        );
        Assert.Equal("3", (await host.GetAsync("/animals/1"))["age"]);
    }
}
