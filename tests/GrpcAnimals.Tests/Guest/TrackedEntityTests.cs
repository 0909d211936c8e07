using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>What a handler tracks in the request's context stays its own.</summary>
public class TrackedEntityTests
{
    private const string North = "X-Tenant: north";

    public static IEnumerable<object[]> Outcomes =>
        from store in Enum.GetValues<Store>()
        from succeeds in new[] { true, false }
        select new object[] { store, succeeds };

    [SkippableTheory, MemberData(nameof(Outcomes))]
    public async Task Unsaved_changes_are_neither_saved_nor_lost(Store store, bool succeeds)
    {
        await using var host = await StartAsync(
            store,
            """{"class":"Dog","name":"changed"},{"class":"Dog","name":"removed"}"""
        );
        host.App.Services.GetRequiredService<Script>().BeforeSave = (_, row, _) =>
            Task.FromResult(row.Owner = succeeds ? "north" : "south");
        string[] created = succeeds ? ["new"] : [];
        HandlerCode.Around(host, async (OpenContext context, Func<Task> call) =>
        {
            var shelter = await context.Set<Kennels.Shelter>().Include(found => found.Animals).SingleAsync();
            var added = new Kennels.Shelter { Name = "added", Animals = { new Bird { Name = "nested" } } };
            context.Add(added);
            shelter.Animals[0].Name = "renamed";
            shelter.Animals[0].Shelter = added;
            context.Remove(shelter.Animals[1]);
            List<string> Tracked() =>
                [
                    .. context
                        .ChangeTracker.Entries<Owned>()
                        .Where(entry => !created.Contains(entry.Entity.Name))
                        .Select(entry =>
                            $"{entry.State} {entry.Entity.Id} {entry.Entity.Name} {entry.Property(row => row.Name).OriginalValue}"
                        )
                        .Order(),
                ];
            var before = Tracked();

            Assert.Equal(succeeds, await Record.ExceptionAsync(call) is null);

            Assert.Equal(before, Tracked());
            Assert.Equal(
                ["changed", "removed", .. created],
                await context.Set<Kennels.Animal>().OrderBy(row => row.Id).Select(row => row.Name).ToListAsync()
            );
            await context.SaveChangesAsync();
        });

        await host.PostAsync("/animals", """{"class":"Dog","name":"new","shelterId":1}""", North).ExpectAsync(201);

        Assert.Equal(created, (await host.GetAsync("/shelters/1/animals", North)).Each("name"));
        Assert.Equal(
            ["nested", "renamed"],
            (await host.GetAsync("/shelters/2/animals?orderBy=name", North)).Each("name")
        );
    }

    [SkippableTheory, GuestStores]
    public async Task A_row_that_the_handler_has_read_is_updated_as_it_is_stored_now(Store store)
    {
        await using var host = await StartAsync(store, """{"class":"Dog","name":"a","age":1}""");
        HandlerCode.Around(host, async (OpenContext context, Func<Task> call) =>
        {
            var own = await context.Set<Dog>().SingleAsync();
            await host.PatchAsync("/animals/1", """{"name":"b","age":2}""", North).ExpectAsync(200);
            await call();
            Assert.Equal((EntityState.Unchanged, "a"), (context.Entry(own).State, own.Name));
        });

        var answer = await host.PatchAsync("/animals/1", """{"name":"a"}""", North).ExpectAsync(200);

        Assert.Equal(("a", "2"), (answer["name"], answer["age"]));
        Assert.Equal(answer.Text, (await host.GetAsync("/animals/1", North)).Text);
    }

    [SkippableTheory, GuestStores]
    public async Task A_refused_update_leaves_nothing_for_the_handlers_next_save(Store store)
    {
        await using var host = await StartAsync(store, """{"class":"Dog","name":"a"}""");
        HandlerCode.Around(host, async (OpenContext context, Func<Task> call) =>
        {
            var own = await context.Set<Dog>().SingleAsync();
            await Assert.ThrowsAsync<ApiException>(call);
            Assert.Equal(("a", 0), (own.Name, await context.SaveChangesAsync()));
        });

        await host.PatchAsync("/animals/1", """{"name":"b","shelterId":9}""", North).ExpectAsync(200);
    }

    [Fact]
    public async Task A_write_to_a_row_with_unsaved_changes_is_refused_with_the_remedy()
    {
        await using var host = await StartAsync(Store.GuestSqlite, """{"class":"Dog"}""");
        HandlerCode.Around(host, async (OpenContext context, Func<Task> call) =>
        {
            (await context.Set<Dog>().SingleAsync()).Age = 3;
            await call();
        });

        await host.PatchAsync("/animals/1", """{"name":"b"}""", North).ExpectAsync(500);

        Assert.Contains("Save them first", Assert.Single(host.Log.TakeErrors()));
    }

    [SkippableTheory, Stores]
    public async Task A_handler_can_make_several_calls_at_once(Store store)
    {
        await using var host = await StartAsync(store, "");
        HandlerCode.Around(host, (OpenContext _, Func<Task> call) =>
            Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Task.Run(call)))
        );

        await host.PostAsync("/animals", """{"class":"Dog"}""", North).ExpectAsync(201);

        Assert.Equal(8, (await host.GetAsync("/animals", North)).Each("id").Count);
    }

    private static async Task<SampleHost> StartAsync(Store store, string animals)
    {
        var host = await SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store);
        await host.PostAsync("/shelters", $$"""{"name":"first","animals":[{{animals}}]}""", North).ExpectAsync(201);
        return host;
    }
}
