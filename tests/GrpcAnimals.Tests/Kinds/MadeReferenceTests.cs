using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>References whose navigation starts out with a new row.</summary>
public class MadeReferenceTests
{
    [SkippableTheory]
    [InlineData(Store.GuestSqlite, null)]
    [InlineData(Store.Sqlite, SqliteShortcuts.All)]
    [InlineData(Store.Postgres, SqliteShortcuts.All)]
    public async Task An_id_that_is_sent_replaces_the_row_that_the_constructor_made(
        Store store,
        SqliteShortcuts? shortcuts
    )
    {
        const string Dog = """{"class":"Dog","shelterId":1}""";
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<MakesItsOwn>(store, shortcuts), store);
        await host.CreateAsync("""{"class":"Dog"}""");

        await host.CreateAsync(Dog);
        await host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{Dog}},{"class":"Dog"}]}""").ExpectAsync(200);
        await host.PostAsync("/animals:batchUpsert", """{"animals":[{"class":"Dog","externalId":"a","shelterId":1}]}""")
            .ExpectAsync(200);
        await host.PostAsync("/animals/1:reclassify", """{"class":"Bird"}""").ExpectAsync(200);
        await host.PatchAsync("/animals/2", """{"shelterId":2}""").ExpectAsync(200);
        await host.PostAsync("/animals", """{"class":"Dog","shelterId":999}""").ExpectAsync(400);

        Assert.Equal(["1", "1", "1", "2", "2"], (await host.GetAsync("/animals")).Each("shelterId").Order());
        Assert.Equal(2, await host.UseAsync((DbContext context) => context.Set<Tag>().CountAsync()));
    }

    private sealed class MakesItsOwn(DbContextOptions options) : Mapped(options)
    {
        protected override void Map(ModelBuilder model)
        {
            model.Entity<Tag>().Property<long>("Id");
            model
                .Entity<Awkward.Animal>()
                .HasOne(animal => animal.Tag)
                .WithMany()
                .HasForeignKey(animal => animal.ShelterId);
        }
    }
}
