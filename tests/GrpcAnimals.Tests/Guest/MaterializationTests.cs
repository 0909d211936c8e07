using GrpcAnimals.Tests.Desk;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>A read shows what EF would.</summary>
public class MaterializationTests
{
    private static readonly Masks s_masks = new();

    [SkippableTheory, Stores]
    public async Task What_an_interceptor_masks_is_masked_in_every_answer_and_is_not_stored(Store store)
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Awkward.Plain>(
                store,
                store is Store.Sqlite or Store.Postgres ? ProtoHierarchy.Sqlite.SqliteShortcuts.All : null
            ),
            store,
            options => options.AddInterceptors(s_masks)
        );

        var created = await host.CreateAsync("""{"class":"Dog","name":"secret"}""");
        var read = await host.GetAsync("/animals/1");
        var changed = await host.ChangedByAsync(() => host.PutAsync("/animals/1", read.Text).ExpectAsync(200));

        Assert.All([created["name"], read["name"], (await host.GetAsync("/animals")).Each("name")[0]], name =>
            Assert.Equal("6 letters", name)
        );
        Assert.Empty(changed);
    }

    [Fact]
    public async Task A_getter_masks_in_a_list_too()
    {
        await using var host = await DeskApp.StartAsync(Store.GuestSqlite);

        Assert.Equal(["****11", null], (await host.GetAsync("/tickets")).Each("card"));
    }

    private sealed class Masks : IMaterializationInterceptor
    {
        public object InitializedInstance(MaterializationInterceptionData materializationData, object entity)
        {
            if (entity is Awkward.Animal { Name: { } name } animal)
            {
                animal.Name = $"{name.Length} letters";
            }

            return entity;
        }
    }
}
