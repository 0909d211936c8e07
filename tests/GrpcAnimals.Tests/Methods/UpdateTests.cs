namespace GrpcAnimals.Tests;

public class UpdateTests
{
    [SkippableTheory, Stores]
    public async Task Patch_changes_the_keys_present_and_null_clears(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        var zero = await host.PatchAsync("/animals/1", """{"age":0}""");
        var cleared = await host.PatchAsync("/animals/1", """{"wing":null,"tail":null,"name":""}""");

        Assert.Equal("""{"class":"Bird","id":1,"age":0,"wing":"big","status":"AVAILABLE"}""", zero.Stable());
        Assert.Equal("""{"class":"Bird","id":1,"name":"","age":0,"status":"AVAILABLE"}""", cleared.Stable());
        Assert.Equal(cleared.Text, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores]
    public async Task An_update_that_changes_nothing_moves_neither_time_nor_etag(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        var before = (await host.GetAsync("/animals/1")).Text;
        host.Clock.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal(before, (await host.PatchAsync("/animals/1", "{}")).Text);
        Assert.Equal(before, (await host.PatchAsync("/animals/1", """{"age":3,"wing":"big"}""")).Text);
        Assert.Equal(before, (await host.PutAsync("/animals/1", before)).Text);
    }

    [SkippableTheory, Stores]
    public async Task Put_replaces_every_writable_field(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        await host.PatchAsync("/animals/1", """{"status":"RESERVED"}""").ExpectAsync(200);

        var replaced = await host.PutAsync("/animals/1", """{"class":"Bird","name":"Pip"}""");

        Assert.Equal("""{"class":"Bird","id":1,"name":"Pip","status":"AVAILABLE"}""", replaced.Stable());
        await host.PutAsync("/animals/1", """{"name":"Pip"}""").RefusedAsync("class");
    }

    [Theory]
    [InlineData("wing")]
    [InlineData("bird.wing")]
    [InlineData("wing,listStartTime,shelter_id")]
    public async Task A_mask_narrows_a_patch(string mask)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();

        var answer = await host.PatchAsync($"/animals/1?updateMask={mask}", """{"age":9,"wing":"small"}""");

        Assert.Equal(("3", "small"), (answer["age"], answer["wing"]));
    }

    [SkippableTheory, Stores]
    public async Task Over_grpc_no_mask_means_the_set_fields_and_a_star_replaces(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        var set = await host.Animals.UpdateAnimalAsync(
            new()
            {
                Animal = new() { Id = 1, Age = 0 },
            }
        );
        var masked = await host.Animals.UpdateAnimalAsync(
            new()
            {
                Animal = new() { Id = 1, Name = "ignored" },
                UpdateMask = new() { Paths = { "bird.wing" } },
            }
        );
        var replaced = await host.Animals.UpdateAnimalAsync(
            new()
            {
                Animal = new() { Id = 1, Bird = new() },
                UpdateMask = new() { Paths = { "*" } },
            }
        );

        Assert.Equal((true, 0, "big"), (set.HasAge, set.Age, set.Bird.Wing));
        Assert.Equal((true, false, false), (masked.HasAge, masked.HasName, masked.Bird.HasWing));
        Assert.False(replaced.HasAge);
    }

    [SkippableTheory, Stores]
    public async Task A_refused_update_changes_nothing(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var before = (await host.GetAsync("/animals/1")).Text;

        var tail = await host.PatchAsync("/animals/1", """{"age":5,"tail":"long"}""").RefusedAsync("tail");
        await host.PatchAsync("/animals/1", """{"name":"x","age":201}""").RefusedAsync("age");
        await host.PatchAsync("/animals/1", """{"id":2,"age":5}""").RefusedAsync("id");
        await host.PatchAsync("/animals/1", """{"id":0,"age":5}""").RefusedAsync("id");
        await host.PatchAsync("/animals/1?updateMask=colour", """{"age":5}""").RefusedAsync("updateMask");
        await host.PatchAsync("/animals/1?updateMask=tail", """{"age":5}""").RefusedAsync("updateMask");
        await host.PatchAsync("/animals/1?updateMask=*", """{"age":5}""").RefusedAsync("class");
        await host.PatchAsync("/animals/1", """{"age":"x","shelterId":9}""").RefusedAsync("age", "shelterId");
        await host.PatchAsync("/animals/9", """{"age":5}""").ExpectAsync(404, "NOT_FOUND");

        Assert.Equal("tail is a field of Dog, and this animal is a Bird. A Bird has: wing.", tail.Message);
        Assert.Equal(before, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores]
    public async Task An_update_cannot_change_the_class(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        var patch = await host.PatchAsync("/animals/1", """{"class":"Dog"}""").RefusedAsync("class");
        await host.PatchAsync("/animals/1?updateMask=age", """{"class":"Dog","age":1}""")
            .ExpectAsync(400, "CLASS_CHANGED");
        await host.PatchAsync("/animals/1", """{"class":null}""").RefusedAsync("class");
        await host.PutAsync("/animals/1", """{"class":"Dog","tail":"long"}""").ExpectAsync(400, "CLASS_CHANGED");
        await host
            .Animals.UpdateAnimalAsync(
                new()
                {
                    Animal = new() { Id = 1, Dog = new() },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "animal.kind");

        Assert.Equal(
            "class cannot change in an update (animal 1 is a Bird). Use POST /animals/1:reclassify.",
            patch.Message
        );
    }

    [SkippableTheory, Stores]
    public async Task A_stale_etag_is_409_in_the_message_and_412_in_the_header(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var stale = (await host.GetAsync("/animals/1"))["etag"]!;
        await host.PatchAsync("/animals/1", """{"wing":"small"}""", $"If-Match: \"{stale}\"").ExpectAsync(200);

        await host.PatchAsync("/animals/1", $$"""{"etag":"{{stale}}"}""").ExpectAsync(409, "ETAG_MISMATCH");
        await host.PatchAsync("/animals/1", "{}", $"If-Match: \"{stale}\"").ExpectAsync(412, "PRECONDITION_FAILED");
        await host.DeleteAsync($"/animals/1?etag={stale}").ExpectAsync(409);
        await host.DeleteAsync("/animals/1", $"If-Match: \"{stale}\"").ExpectAsync(412);
        await host.PostAsync("/animals/1:reclassify", $$"""{"class":"Dog","etag":"{{stale}}"}""").ExpectAsync(409);
        await host
            .Animals.UpdateAnimalAsync(
                new()
                {
                    Animal = new() { Id = 1, Etag = stale },
                }
            )
            .RefusedAsync(StatusCode.Aborted);
    }

    [SkippableTheory, Stores]
    public async Task Of_twenty_updates_with_one_etag_exactly_one_wins(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var etag = (await host.GetAsync("/animals/1"))["etag"];

        var answers = await Task.WhenAll(
            Enumerable
                .Range(10, 20)
                .Select(age => host.PatchAsync("/animals/1", $$"""{"age":{{age}},"etag":"{{etag}}"}"""))
        );

        var winner = Assert.Single(answers, answer => answer.Status == 200);
        Assert.Equal(19, answers.Count(answer => answer.Status == 409));
        Assert.Equal(winner.Text, (await host.GetAsync("/animals/1")).Text);
    }

    [SkippableTheory, Stores]
    public async Task Concurrent_updates_of_different_fields_all_survive(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        string[] fields = ["name", "age", "wing", "description"];

        foreach (var round in Enumerable.Range(10, 10))
        {
            await Task.WhenAll(
                fields.Select(field =>
                    host.PatchAsync("/animals/1", $$"""{"{{field}}":"{{round}}"}""").ExpectAsync(200)
                )
            );

            var stored = await host.GetAsync("/animals/1");
            Assert.All(fields, field => Assert.Equal($"{round}", stored[field]));
        }
    }
}
