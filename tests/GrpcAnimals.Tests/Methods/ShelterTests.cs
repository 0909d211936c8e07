namespace GrpcAnimals.Tests;

public class ShelterTests
{
    private const string North =
        """{"name":"North","animals":[{"class":"Dog","tail":"long"},{"class":"Bird","wing":"big"}]}""";

    [SkippableTheory, Stores]
    public async Task A_shelter_nests_each_animal_in_its_own_shape(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        var created = await host.CreateAsync(North, "/shelters");

        Assert.Equal(
            """{"id":1,"name":"North","animals":[{"class":"Dog","id":1,"tail":"long","shelterId":1,"status":"AVAILABLE"},{"class":"Bird","id":2,"wing":"big","shelterId":1,"status":"AVAILABLE"}]}""",
            created.Stable()
        );
        Assert.Equal(created.Text, (await host.GetAsync("/shelters/1")).Text);
        Assert.Equal("big", (await host.Shelters.GetShelterAsync(new() { Id = 1 })).Animals[1].Bird.Wing);
        Assert.Equal("""{"shelters":[{"id":1,"name":"North"}]}""", (await host.GetAsync("/shelters")).Stable());
    }

    [SkippableTheory, Stores]
    public async Task A_nested_create_is_all_or_nothing(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        await host.PostAsync("/shelters", """{"animals":[{"class":"Dog"},{"class":"Bird","tail":"x","age":-1}]}""")
            .RefusedAsync("animals[1].age", "animals[1].tail");

        Assert.Empty((await host.GetAsync("/shelters")).Each("id"));
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [SkippableTheory, Stores]
    public async Task The_token_after_the_first_fifty_continues_in_the_shelters_list(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        await host.Shelters.CreateShelterAsync(
            new() { Shelter = new() { Animals = { new RandomAnimals(seed: 3).Next(54) } } }
        );
        await host.DeleteAsync("/animals/3").ExpectAsync(204);

        var shelter = await host.Shelters.GetShelterAsync(new() { Id = 1 });
        var rest = await host.GetAsync($"/shelters/1/animals?pageToken={shelter.AnimalsNextPageToken}");

        Assert.Equal(Enumerable.Range(4, 50), shelter.Animals.Select(animal => (int)animal.Id));
        Assert.Equal(["54", "55", "56"], rest.Each("id"));
        Assert.Equal(
            ["4", "3"],
            await host.PageThroughAsync("/shelters/1/animals?filter=id<5&orderBy=id desc&showDeleted=true&pageSize=1")
        );
        await host.GetAsync("/shelters/2/animals").ExpectAsync(404, "NOT_FOUND");
    }

    [SkippableTheory, Stores]
    public async Task An_update_leaves_the_animals_alone(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync(North, "/shelters");

        var updated = await host.PutAsync("/shelters/1", """{"name":"South","animals":[]}""").ExpectAsync(200);

        Assert.Equal(("South", 2), (updated["name"], updated.Json["animals"]!.AsArray().Count));
    }

    [SkippableTheory, Stores]
    public async Task A_shelter_with_animals_is_deleted_only_by_force(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync(North, "/shelters");
        await host.DeleteAsync("/animals/1").ExpectAsync(204);

        await host.Shelters.DeleteShelterAsync(new() { Id = 1 }).RefusedAsync(StatusCode.FailedPrecondition);
        await host.DeleteAsync("/shelters/1?force=true").ExpectAsync(204);

        await host.GetAsync("/shelters/1").ExpectAsync(404);
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
        Assert.Equal([null, null], (await host.GetAsync("/animals?showDeleted=true")).Each("shelterId"));
        Assert.Equal("big", (await host.PostAsync("/animals/2:undelete"))["wing"]);
    }

    [SkippableTheory, Stores]
    public async Task No_animal_is_left_in_a_shelter_that_was_deleted_meanwhile(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync("{}", "/shelters");

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 30)
                .Select(index =>
                    index == 15
                        ? host.DeleteAsync("/shelters/1?force=true")
                        : host.PostAsync("/animals", """{"class":"Dog","shelterId":1}""")
                )
        );

        answers[15].Expect(204);
        Assert.All(answers, answer =>
            Assert.True(answer.Status < 300 || answer.ViolatedFields is ["shelterId"], answer.Text)
        );
        Assert.Empty((await host.GetAsync("/animals?showDeleted=true&filter=shelterId:*")).Each("id"));
    }

    [Fact]
    public async Task A_cached_shelter_goes_stale_when_one_of_its_animals_changes()
    {
        await using var host = await SharedHost.TakeAsync();
        var tag = (await host.CreateAsync(North, "/shelters")).Headers["ETag"];
        await host.GetAsync("/shelters/1", $"If-None-Match: {tag}").ExpectAsync(304);

        await host.PatchAsync("/animals/1", """{"age":1}""").ExpectAsync(200);

        await host.GetAsync("/shelters/1", $"If-None-Match: {tag}").ExpectAsync(200);
        await host.PatchAsync("/shelters/1", """{"name":"x"}""", $"If-Match: {tag}").ExpectAsync(200);
    }
}
