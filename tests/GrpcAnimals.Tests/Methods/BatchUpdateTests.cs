namespace GrpcAnimals.Tests;

public class BatchUpdateTests
{
    private const string Path = "/animals:batchUpdate";

    [SkippableTheory, Stores]
    public async Task Each_item_is_a_patch(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var etag = (await host.GetAsync("/animals/1"))["etag"];

        var answer = await host.PostAsync(
            Path,
            $$"""{"animals":[{"id":2,"age":null,"tail":"short"},{"id":1,"etag":"{{etag}}","age":3}]}"""
        );

        Assert.Equal(
            """{"animals":[{"class":"Dog","id":2,"tail":"short","status":"AVAILABLE"},{"class":"Bird","id":1,"age":3,"wing":"big","status":"AVAILABLE"}]}""",
            answer.Expect(200).Stable()
        );
        Assert.Equal(etag, answer.Each("etag")[1]);

        await host.PostAsync(Path, """{"animals":[{"id":1,"age":9,"name":"Pip"}],"updateMask":"name,wing"}""")
            .ExpectAsync(200);
        var cleared = await host.Animals.BatchUpdateAnimalsAsync(
            new()
            {
                Animals =
                {
                    new Animal { Id = 1, Age = 7 },
                    new Animal { Id = 2, Age = 7 },
                },
                UpdateMask = new() { Paths = { "dog.tail" } },
            }
        );
        Assert.Equal(
            ("Pip", 3, "big"),
            (cleared.Animals[0].Name, cleared.Animals[0].Age, cleared.Animals[0].Bird.Wing)
        );
        Assert.Equal((false, false), (cleared.Animals[1].HasAge, cleared.Animals[1].Dog.HasTail));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres, Store.GuestMemory)]
    public async Task An_error_names_its_item_and_nothing_is_stored(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var before = (await host.GetAsync("/animals?view=FULL")).Text;
        (string Item, int Status, string Field)[] wrong =
        [
            ("""{"id":2,"age":999}""", 400, "animals[1].age"),
            ("""{"id":2,"age":"old"}""", 400, "animals[1].age"),
            ("""{"id":2,"wing":"big"}""", 400, "animals[1].wing"),
            ("""{"id":2,"class":"Bird"}""", 400, "animals[1].class"),
            ("""{"id":2,"shelterId":9}""", 400, "animals[1].shelterId"),
            ("""{"age":1}""", 400, "animals[1].id"),
            ("""{"id":1}""", 400, "animals[1].id"),
            ("""{"id":9}""", 404, "animals[1]"),
            ("""{"id":2,"etag":"stale"}""", 409, "animals[1].etag"),
        ];

        foreach (var (item, status, field) in wrong)
        {
            var answer = await host.PostAsync(Path, $$"""{"animals":[{"id":1,"age":4},{{item}}]}""");
            Assert.Equal([field], answer.Expect(status).ViolatedFields);
        }

        await host.PostAsync(Path, """{"animals":[{"id":1,"class":"Bird","etag":"a.part"}],"updateMask":"*"}""")
            .RefusedAsync("animals[0].etag");
        await host.PostAsync(Path, $$"""{"animals":[{{string.Join(',', Enumerable.Repeat("{}", 1001))}}]}""")
            .RefusedAsync("animals");
        await host
            .Animals.BatchUpdateAnimalsAsync(new() { Animals = { new Animal { Age = 1 } } })
            .RefusedAsync(StatusCode.InvalidArgument, "animals[0].id");
        Assert.Equal(before, (await host.GetAsync("/animals?view=FULL")).Text);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_retry_with_its_request_id_changes_nothing_even_while_the_first_try_runs(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        var etag = (await host.GetAsync("/animals/1"))["etag"];
        string Body(string first, int second = 2) =>
            $$"""{"animals":[{"id":1,"etag":"{{etag}}",{{first}}},{"id":{{second}},"age":5}],"requestId":"r"}""";

        var tries = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(_ => host.PostAsync(Path, Body("\"wing\":\"red\"")).ExpectAsync(200))
        );
        Assert.Single(tries, answer => !answer.Headers.ContainsKey("Idempotent-Replayed"));

        await host.PatchAsync("/animals/2", """{"age":6}""");
        Assert.Equal(["3", "6"], (await host.PostAsync(Path, Body("\"wing\":\"red\""))).Each("age"));
        foreach (
            var other in new[]
            {
                Body("\"wing\":\"blue\""),
                Body("\"wing\":\"red\",\"age\":null"),
                Body("\"wing\":\"red\"", second: 3),
            }
        )
        {
            await host.PostAsync(Path, other).ExpectAsync(400, "REQUEST_ID_REUSED");
        }
    }

    [SkippableTheory, Stores(Store.Postgres, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task Batches_that_name_the_same_rows_in_opposite_orders_each_apply_whole(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        await Task.WhenAll(
            Enumerable
                .Range(0, 12)
                .Select(age =>
                    host.PostAsync(
                            Path,
                            $$"""{"animals":[{"id":{{1 + (age % 2)}},"age":{{age}}},{"id":{{2 - (age % 2)}},"age":{{age}}}]}"""
                        )
                        .ExpectAsync(200)
                )
        );

        Assert.Single((await host.GetAsync("/animals")).Each("age").Distinct());
    }
}
