namespace GrpcAnimals.Tests;

public class UpsertTests
{
    [SkippableTheory, Stores]
    public async Task Each_row_is_created_changed_or_left_as_its_match_decides(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.SeedAsync(
            """{"class":"Bird","externalId":"a","name":"Ash","age":1,"wing":"big"}""",
            """{"class":"Dog","externalId":"b","age":2}""",
            """{"class":"Dog","externalId":"c","age":3}"""
        );
        await host.DeleteAsync("/animals/3").ExpectAsync(204);
        var before = await host.GetAsync("/animals/2");

        var done = await UpsertAsync(
            host,
            """{"class":"Dog","externalId":"A"},{"class":"Bird","externalId":"a","name":null,"age":0},{"class":"Dog","externalId":"b","age":2},{"class":"Bird","externalId":"c","age":9}"""
        );

        Assert.Equal(["4", "1", "2", "3"], done.Each("id"));
        Assert.Equal([null, "0", "2", "3"], done.Each("age"));
        Assert.All(["createdCount", "updatedCount", "unchangedCount", "deletedCount"], count =>
            Assert.Equal("1", done[count])
        );
        Assert.Equal(
            """{"class":"Bird","id":1,"age":0,"wing":"big","status":"AVAILABLE","externalId":"a"}""",
            (await host.GetAsync("/animals/1")).Stable()
        );
        Assert.Equal(before.Text, (await host.GetAsync("/animals/2")).Text);
        await host.GetAsync("/animals/3").ExpectAsync(404);
    }

    [SkippableTheory, Stores]
    public async Task One_bad_row_stores_nothing(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.SeedAsync("""{"class":"Dog","externalId":"a"}""", """{"class":"Dog","externalId":"b"}""");
        var before = (await host.GetAsync("/animals")).Text;
        Task<Answer> WithAsync(string bad) =>
            UpsertAsync(
                host,
                $$"""{"class":"Dog","externalId":"new"},{"class":"Dog","externalId":"a","age":1},{{bad}}"""
            );

        await WithAsync("""{"class":"Dog"}""").RefusedAsync("animals[2].externalId");
        await WithAsync("""{"class":"Dog","externalId":"a"}""").RefusedAsync("animals[2].externalId");
        await WithAsync("""{"class":"Dog","externalId":"b","age":201,"shelterId":7}""")
            .RefusedAsync("animals[2].age", "animals[2].shelterId");
        await WithAsync("""{"class":"Dog","externalId":"c","age":201,"colour":1}""")
            .RefusedAsync("animals[2].age", "animals[2].colour");
        await WithAsync("""{"class":"Bird","externalId":"b"}""").ExpectAsync(400, "CLASS_CHANGED");
        await WithAsync("""{"class":"Dog","externalId":"b","etag":"old"}""").ExpectAsync(409);

        Assert.Equal(before, (await host.GetAsync("/animals")).Text);
    }

    [SkippableTheory, Stores]
    public async Task An_external_id_is_unique_where_it_is_set(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.SeedAsync("""{"class":"Dog","externalId":"a"}""", """{"class":"Dog"}""", """{"class":"Dog"}""");
        await host.PatchAsync("/animals/1", """{"age":1,"externalId":"a"}""").ExpectAsync(200);
        await host.DeleteAsync("/animals/1").ExpectAsync(204);

        var taken = await host.PostAsync("/animals", """{"class":"Bird","externalId":"a"}""")
            .ExpectAsync(409, "ALREADY_EXISTS");
        await host.PatchAsync("/animals/2", """{"externalId":"a"}""").ExpectAsync(409, "ALREADY_EXISTS");
        await host.PostAsync(
                "/animals:batchCreate",
                """{"animals":[{"class":"Dog","externalId":"b"},{"class":"Bird","externalId":"b"}]}"""
            )
            .ExpectAsync(409, "ALREADY_EXISTS");
        await host.PostAsync("/animals:batchDelete", """{"ids":[1],"purge":true}""").ExpectAsync(204);

        Assert.Equal(["externalId", "externalSource"], taken.ViolatedFields);
        await host.PatchAsync("/animals/2", """{"externalId":"a"}""").ExpectAsync(200);
    }

    [Fact]
    public async Task Over_grpc_one_mask_clears_fields_in_rows_of_every_class()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.SeedAsync(
            """{"class":"Bird","externalId":"a","age":1,"wing":"big"}""",
            """{"class":"Dog","externalId":"b","age":2,"tail":"long"}"""
        );

        var done = await host.Animals.BatchUpsertAnimalsAsync(
            new()
            {
                Animals =
                {
                    new Animal { ExternalId = "a", Age = 5 },
                    new Animal { ExternalId = "b", Age = 5 },
                    new Animal
                    {
                        ExternalId = "c",
                        Age = 5,
                        Dog = new(),
                    },
                },
                UpdateMask = new() { Paths = { "bird.wing" } },
                IdsOnly = true,
            }
        );

        var stored = await host.GetAsync("/animals?view=FULL");
        Assert.Equal(
            (1, 1, 1, false),
            (done.CreatedCount, done.UpdatedCount, done.UnchangedCount, done.Animals[0].HasAge)
        );
        Assert.Equal(["1", "2", "5"], stored.Each("age"));
        Assert.Equal([null, null, null, null, "long", null], stored.Each("wing").Concat(stored.Each("tail")));
    }

    [SkippableTheory, Stores]
    public async Task An_external_id_belongs_to_its_source(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        static string Dog(string source, int age) =>
            $$"""{"class":"Dog","externalId":"a,~","externalSource":"{{source}}","age":{{age}}}""";
        await host.SeedAsync(Dog("", 1), Dog("north", 2));

        var done = await UpsertAsync(
            host,
            $$"""{{Dog("North", 3)}},{{Dog("north", 4)}},{"class":"Dog","externalId":"a,~","age":5}"""
        );

        Assert.Equal(["3", "2", "1"], done.Expect(200).Each("id"));
        Assert.Equal(["5", "4", "3"], (await host.GetAsync("/animals")).Each("age"));
        await UpsertAsync(host, $"{Dog("b", 1)},{Dog("b", 2)}").RefusedAsync("animals[1].externalId");
        await UpsertAsync(host, Dog(new string('s', 201), 1)).RefusedAsync("animals[0].externalSource");
        await host.PatchAsync("/animals/2", """{"externalSource":null}""").ExpectAsync(409, "ALREADY_EXISTS");
    }

    [SkippableTheory, Stores]
    public async Task Upserts_at_once_create_each_row_once_and_take_turns(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        var random = new Random(5);
        var requests = Enumerable
            .Range(0, 8)
            .Select(age => new BatchUpsertAnimalsRequest
            {
                Animals =
                {
                    Enumerable
                        .Range(0, 40)
                        .OrderBy(_ => random.Next())
                        .Select(key => new Animal
                        {
                            ExternalId = $"k{key}",
                            Age = age,
                            Dog = new(),
                        }),
                },
            })
            .ToList();

        var answers = await Task.WhenAll(
            requests.Select(request => host.Animals.BatchUpsertAnimalsAsync(request).ResponseAsync)
        );

        Assert.Equal((40, 280), (answers.Sum(done => done.CreatedCount), answers.Sum(done => done.UpdatedCount)));
        Assert.Equal(40, Assert.Single((await host.GetAsync("/animals")).Each("age").CountBy(age => age!)).Value);
    }

    [SkippableTheory, GuestStores]
    public async Task Any_resource_is_matched_by_its_unique_field_or_its_given_id(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await RandomItems.SeedRelatedAsync(host);
        static string Items(string city, int tag) =>
            $$$"""{"items":[{"class":"Bust","id":1,"name":"a","origin":{"city":"{{{city}}}"}},{"class":"Bust","id":2,"name":"a","tagIds":[{{{tag}}}],"notes":["n"]}]}""";
        async Task<string> UpdatedAsync(string city, int tag) =>
            (await host.PostAsync("/items:batchUpsert", Items(city, tag))).Expect(200)["updatedCount"]!;

        Assert.Equal(
            ["0", "0", "1", "1"],
            [
                await UpdatedAsync("a", 1),
                await UpdatedAsync("a", 1),
                await UpdatedAsync("b", 1),
                await UpdatedAsync("b", 2),
            ]
        );
        var name = (await host.GetAsync("/tags/1"))["name"];
        var tags = await host.PostAsync(
            "/tags:batchUpsert",
            $$"""{"tags":[{"name":"{{name}}","itemIds":[1]},{"name":"fresh"}]}"""
        );

        Assert.Equal(("1", "1"), (tags.Each("id")[0], tags["updatedCount"]));
        Assert.Equal(["1"], await host.FilterAsync("tagIds:1", path: "/items"));
    }

    [SkippableTheory, GuestStores]
    public async Task A_row_that_rules_hide_is_neither_matched_nor_changed(Store store)
    {
        await using var host = await SampleHost.StartAsync(Kennels.KennelApp.Of(store, Kennels.Tenancy.Rules), store);
        const string Body = """{"animals":[{"class":"Dog","externalId":"a","age":AGE}]}""";
        await host.PostAsync("/animals:batchUpsert", Body.Replace("AGE", "1"), "X-Tenant: north").ExpectAsync(200);

        await host.PostAsync("/animals:batchUpsert", Body.Replace("AGE", "2"), "X-Tenant: south")
            .ExpectAsync(409, "ALREADY_EXISTS");

        Assert.Equal("1", (await host.GetAsync("/animals/1", "X-Tenant: north"))["age"]);
    }

    private static Task<Answer> UpsertAsync(RestHost host, string animals) =>
        host.PostAsync("/animals:batchUpsert", $$"""{"animals":[{{animals}}]}""");
}
