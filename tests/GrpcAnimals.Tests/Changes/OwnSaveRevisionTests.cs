using GrpcAnimals.Tests.Board;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using ProtoHierarchy;
using static GrpcAnimals.Tests.Board.BoardApp;
using static GrpcAnimals.Tests.RevisionTests;

namespace GrpcAnimals.Tests;

/// <summary>The revisions of what the application's own code changes.</summary>
public class OwnSaveRevisionTests
{
    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_save_of_a_stub_or_of_a_stale_row_records_what_it_wrote_over(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/cards", """{"class":"Chore","points":1,"place":{"city":"Oslo"}}""", Ann)
            .ExpectAsync(201);

        await host.UseAsync(
            async (DbContext context) =>
            {
                var stale = await context.Set<Card>().IgnoreQueryFilters().SingleAsync();
                await host.PatchAsync("/cards/1", """{"points":2,"place":{"city":"Rome"}}""", Ann).ExpectAsync(200);
                (stale.Points, stale.Place!.City) = (3, "Bern");
                return context.SaveChanges();
            }
        );
        await host.SaveAsync(context => context.Attach(new Chore { Id = 1 }).Entity.Points = 4);

        Assert.Equal(
            ["UPDATE points:3>4", "UPDATE points:2>3 place.city:Rome>Bern"],
            Lines(await host.GetAsync("/cards/1/revisions", Ann))[..2]
        );
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy, Values.OwnedJson)]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy, Values.Complex)]
    [InlineData(Store.GuestPostgres, Mapping.PerHierarchy, Values.ComplexJson)]
    [InlineData(Store.GuestPostgres, Mapping.PerHierarchy, Values.OwnedJson)]
    [InlineData(Store.GuestPostgres, Mapping.PerType, Values.Owned)]
    [InlineData(Store.GuestPostgres, Mapping.PerConcreteType, Values.Converted)]
    public async Task The_applications_own_update_is_recorded_in_every_layout(
        Store store,
        Mapping mapping,
        Values values
    )
    {
        await using var host = await MuseumApp.StartAsync(store, mapping, values, keepsRevisions: true);
        var random = new RandomItems(seed: 36);
        await RandomItems.SeedRelatedAsync(host);
        foreach (var id in Enumerable.Range(1, 6))
        {
            await host.PostAsync("/items", random.Item(id).ToJsonString()).ExpectAsync(201);
        }

        var updates = await host.UseAsync(
            async (Museum.MuseumContext museum) =>
            {
                var items = await museum.Set<Museum.Item>().ToListAsync();
                items.ForEach(item => item.IsInsured = !item.IsInsured);
                foreach (var part in museum.ChangeTracker.Entries().Where(entry => entry.Metadata.IsOwned()))
                {
                    part.Properties.FirstOrDefault(own =>
                        own.CurrentValue is string && !own.Metadata.IsKey()
                    )?.CurrentValue = "x";
                }

                await museum.SaveChangesAsync();
                return await museum
                    .Database.SqlQuery<string>(
                        $"SELECT \"Values\" AS \"Value\" FROM \"RecordedRevisions\" ORDER BY \"Id\" DESC LIMIT 6"
                    )
                    .ToListAsync();
            }
        );

        Assert.Equal(
            6,
            updates.Count(text =>
                text.Contains("\"IsInsured\":[false,true]") || text.Contains("\"IsInsured\":[true,false]")
            )
        );
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_stub_that_a_hook_adds_to_a_call_records_what_it_wrote_over(Store store)
    {
        await using var host = await SampleHost.StartAsync(
            Build(options => options.UseChangeLog().UseRevisions<Card>().AddInterceptors(new ScoresTheFirstCard())),
            store
        );
        await host.PostAsync("/cards", """{"class":"Chore","points":1}""", Ann).ExpectAsync(201);
        await host.PostAsync("/cards", """{"class":"Chore","points":2}""", Ann).ExpectAsync(201);

        await host.PatchAsync("/cards/2", """{"points":3}""", Ann).ExpectAsync(200);

        Assert.Equal("ann UPDATE points:1>9", Lines(await host.GetAsync("/cards/1/revisions", Ann))[0]);
        Assert.Equal("ann UPDATE points:2>3", Lines(await host.GetAsync("/cards/2/revisions", Ann))[0]);
    }

    private sealed class ScoresTheFirstCard : SaveChangesInterceptor
    {
        public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
            DbContextEventData eventData,
            InterceptionResult<int> result,
            CancellationToken cancellationToken = default
        )
        {
            if (eventData.Context!.ChangeTracker.Entries<Card>().Any(card => card.State == EntityState.Modified))
            {
                eventData.Context.Attach(new Chore { Id = 1 }).Entity.Points = 9;
            }

            return new(result);
        }
    }
}
