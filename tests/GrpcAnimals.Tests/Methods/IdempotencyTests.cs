namespace GrpcAnimals.Tests;

public class IdempotencyTests
{
    private const string Dog = """{"class":"Dog","age":2}""";

    [SkippableTheory, Stores]
    public async Task A_request_id_gives_its_row_as_it_is_now_on_either_protocol_and_after_a_restart(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.CreateAsync(Dog, "/animals?requestId=r1");
        var changed = await host.PatchAsync("/animals/1", """{"age":9}""").ExpectAsync(200);
        await host.RestartAsync();

        var again = await host.PostAsync("/animals", """{"age":"2","class":"dog"}""", "Idempotency-Key: \"r1\"")
            .ExpectAsync(201);
        var overGrpc = await host.Animals.CreateAnimalAsync(
            new()
            {
                RequestId = "r1",
                Animal = new() { Age = 2, Dog = new() },
            }
        );

        Assert.Equal(changed.Text, again.Text);
        Assert.Equal("true", again.Headers["Idempotent-Replayed"]);
        Assert.Equal((1, 9), (overGrpc.Id, overGrpc.Age));
        Assert.Single((await host.GetAsync("/animals")).Each("id"));
    }

    [SkippableTheory, Stores]
    public async Task Concurrent_creates_with_one_request_id_make_one_animal(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 20).Select(_ => host.CreateAsync(Dog, "/animals?requestId=r1"))
        );

        Assert.Single(answers.Select(answer => answer.Text).Distinct());
        Assert.Single((await host.GetAsync("/animals")).Each("id"));
    }

    [SkippableTheory, Stores]
    public async Task A_request_id_is_refused_with_another_body(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync(Dog, "/animals?requestId=r1");

        await host.PostAsync("/animals?requestId=r1", """{"class":"Bird"}""").ExpectAsync(400, "REQUEST_ID_REUSED");
        await host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{Dog}}],"requestId":"r1"}""")
            .ExpectAsync(400, "REQUEST_ID_REUSED");
        await host.PostAsync("/animals?requestId=r1", Dog, "Idempotency-Key: r2").RefusedAsync("requestId");
    }

    [SkippableTheory, Stores]
    public async Task A_request_id_is_kept_for_a_week_and_then_forgotten(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.CreateAsync(Dog, "/animals?requestId=r1");

        host.Clock.Advance(TimeSpan.FromDays(6.9));
        Assert.Equal("1", (await host.CreateAsync(Dog, "/animals?requestId=r1"))["id"]);

        host.Clock.Advance(TimeSpan.FromDays(0.2));
        await Eventually.TrueAsync(async () => (await host.CreateAsync(Dog, "/animals?requestId=r1"))["id"] == "2");
    }
}
