namespace GrpcAnimals.Tests;

public class CreateTests
{
    [SkippableTheory, Stores]
    public async Task Each_class_comes_back_flat_with_its_own_fields_only(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        var bird = await host.CreateAsync("""{"age":"3","class":"Bird","wing":"big"}""");
        await host.CreateAsync("""{"age":"8","class":"Dog","tail":"long"}""", "/animals/");

        Assert.Equal("/animals/1", bird.Headers["Location"]);
        Assert.Equal(bird.Text, (await host.GetAsync("/animals/1")).Text);
        Assert.Equal("""{"class":"Bird","id":1,"age":3,"wing":"big","status":"AVAILABLE"}""", bird.Stable());
        Assert.Equal(
            """{"class":"Dog","id":2,"age":8,"tail":"long","status":"AVAILABLE"}""",
            (await host.GetAsync("/animals/2/")).Stable()
        );
        Assert.Equal(
            """{"animals":[{"class":"Bird","id":1,"age":3,"status":"AVAILABLE"},{"class":"Dog","id":2,"age":8,"status":"AVAILABLE"}]}""",
            (await host.GetAsync("/animals/")).Stable()
        );
    }

    [SkippableTheory, Stores]
    public async Task A_dog_with_no_fields_stays_a_dog(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        await host.CreateAsync("""{"class":"Dog"}""");

        Assert.Equal("Dog", (await host.GetAsync("/animals/1"))["class"]);
        Assert.Equal(new DogDetails(), (await host.Animals.GetAnimalAsync(new() { Id = 1 })).Dog);
    }

    [SkippableTheory, Stores]
    public async Task Random_animals_survive_proto_entity_and_flat_json(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        foreach (var sent in new RandomAnimals(seed: 1).Next(Effort.Of(40, 500)))
        {
            var created = await host.Animals.CreateAnimalAsync(new() { Animal = sent });
            var asJson = await host.GetAsync($"/animals/{created.Id}");
            var copy = await host.CreateAsync(asJson.Text);
            var read = await host.Animals.GetAnimalAsync(new() { Id = (long)copy.Json["id"]! });

            Assert.Equal(created, await host.Animals.GetAnimalAsync(new() { Id = created.Id }));
            Assert.Equal(Cli.Shapes.Animals.Format(created), asJson.Text);
            Assert.Equal(sent, RandomAnimals.Writable(read));
        }
    }

    [SkippableTheory, Stores]
    public async Task An_id_is_never_used_again(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        await host.DeleteAsync("/animals/2?purge=true").ExpectAsync(204);
        await host.RestartAsync();

        Assert.Equal("3", (await host.CreateAsync("""{"class":"Dog","id":2}"""))["id"]);
    }

    [SkippableTheory, Stores]
    public async Task A_batch_is_numbered_and_answered_in_its_own_order(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        var sent = new RandomAnimals(seed: 2).Next(1000);

        var created = (await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { sent } })).Animals;

        Assert.Equal(sent, created.Select(RandomAnimals.Writable));
        Assert.Equal(Enumerable.Range(1, 1000), created.Select(animal => (int)animal.Id));
        Assert.Equal(
            created,
            await host.Animals.ListAllAsync(new() { View = View.Full, PageSize = 1000 }).ToListAsync()
        );
    }

    [SkippableTheory, Stores]
    public async Task A_batch_with_a_bad_item_stores_nothing(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        await host.PostAsync(
                "/animals:batchCreate",
                """{"animals":[{"class":"Dog"},{"class":"Dog","age":201},{"class":"Bird","shelterId":9}]}"""
            )
            .RefusedAsync("animals[1].age", "animals[2].shelterId");
        await host
            .Animals.BatchCreateAnimalsAsync(
                new()
                {
                    Animals =
                    {
                        new Animal { Dog = new() },
                        new Animal(),
                    },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "animals[1].kind");
        await host
            .Animals.BatchCreateAnimalsAsync(
                new() { Animals = { Enumerable.Repeat(new Animal { Dog = new() }, 1001) } }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "animals");

        Assert.Equal("""{"animals":[]}""", (await host.GetAsync("/animals")).Text);
    }

    [SkippableTheory, Stores]
    public async Task Refusals_do_not_fail_the_writes_beside_them(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 60)
                .Select(index =>
                    host.PostAsync(
                        "/animals",
                        index % 3 == 0 ? """{"class":"Dog","shelterId":9}""" : """{"class":"Dog"}"""
                    )
                )
        );

        Assert.Equal(
            Enumerable.Range(0, 60).Select(index => index % 3 == 0 ? 400 : 201),
            answers.Select(answer => answer.Status)
        );
        Assert.Equal("40", (await host.GetAsync("/animals?showTotalSize=true"))["totalSize"]);
    }

    [Fact]
    public async Task Grpc_errors_use_the_spelling_of_the_proto()
    {
        await using var host = await SharedHost.TakeAsync();
        var animal = new Animal
        {
            Name = "a\0b",
            Age = -1,
            Status = (AnimalStatus)9,
            Bird = new() { Wing = new('w', 201) },
            ListEndTime = new() { Seconds = long.MaxValue },
        };

        var error = await host
            .Animals.CreateAnimalAsync(new() { Animal = animal })
            .RefusedAsync(
                StatusCode.InvalidArgument,
                "animal.name",
                "animal.age",
                "animal.status",
                "animal.list_end_time",
                "animal.bird.wing"
            );
        await host.Animals.CreateAnimalAsync(new()).RefusedAsync(StatusCode.InvalidArgument, "animal");

        Assert.Equal("INVALID_FIELD", error.GetReason());
    }
}
