using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>What a write does never depends on which related rows its context happens to hold.</summary>
public class NavigationTests
{
    private const string North = "X-Tenant: north";

    [SkippableTheory, GuestStores]
    public async Task A_rule_finds_the_row_that_a_foreign_key_now_names(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store);
        await host.PostAsync("/shelters", """{"name":"open","animals":[{"class":"Dog"}]}""", North).ExpectAsync(201);
        await host.PostAsync("/shelters", """{"name":"closed","animals":[{"class":"Dog"}]}""", North).ExpectAsync(201);
        await host.PostAsync("/shelters", """{"name":"other"}""", North).ExpectAsync(201);
        host.App.Services.GetRequiredService<Script>().MayWrite = (_, row) =>
            row is not Kennels.Animal { Shelter.Name: "closed" };

        Answer[] answers =
        [
            await host.PatchAsync("/animals/1", """{"shelterId":2}""", North),
            await host.PatchAsync("/animals/2", """{"shelterId":1}""", North),
            await host.PostAsync("/animals", """{"class":"Dog","shelterId":2}""", North),
            await host.PostAsync(
                "/animals:batchCreate",
                """{"animals":[{"class":"Dog","shelterId":1},{"class":"Dog","shelterId":2}]}""",
                North
            ),
            await host.PostAsync("/shelters", """{"name":"closed","animals":[{"class":"Dog"}]}""", North),
            await host.PostAsync("/animals/1:reclassify", """{"class":"Bird","shelterId":2}""", North),
            await host.PostAsync("/animals:batchDelete", """{"ids":[1,2]}""", North),
        ];
        await host.PostAsync("/animals/1:reclassify", """{"class":"Bird","shelterId":3}""", North).ExpectAsync(200);

        Assert.All(answers, answer => answer.Expect(403));
        Assert.Equal(["3", "2"], (await host.GetAsync("/animals", North)).Each("shelterId"));
    }

    [SkippableTheory, GuestStores]
    public async Task A_delete_that_a_hook_makes_soft_leaves_hidden_rows_alone(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of<Keeper>(store, Tenancy.Rules), store);
        await host.PostAsync("/shelters", "{}", North).ExpectAsync(201);
        await host.PostAsync("/shelters", "{}", North).ExpectAsync(201);
        await host.UseAsync(
            (Keeper context) =>
            {
                context.Add(new Dog { Owner = "south", ShelterId = 1 });
                return context.SaveChangesAsync();
            }
        );

        await host.DeleteAsync("/shelters/1?force=true", North).ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/shelters/2", North).ExpectAsync(204);

        Assert.Equal(["1"], (await host.GetAsync("/animals", "X-Tenant: south")).Each("shelterId"));
        Assert.Equal(["1"], (await host.GetAsync("/shelters", North)).Each("id"));
    }

    [SkippableTheory, GuestStores]
    public async Task Hooks_find_what_the_model_includes_and_a_filtered_parent_hides_no_row(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of<Counter>(store, Tenancy.Ambient), store);
        await host.PostAsync("/shelters", """{"animals":[{"class":"Dog"},{"class":"Dog"}]}""", North).ExpectAsync(201);

        var counted = await host.PatchAsync("/shelters/1", """{"name":"count"}""", North).ExpectAsync(200);
        await host.PatchAsync("/shelters/1", """{"name":"gone"}""", North).ExpectAsync(200);

        Assert.Equal("2", (string?)counted.Json["name"]);
        await host.GetAsync("/animals/1", North).ExpectAsync(200);
        await host.PatchAsync("/animals/1", """{"age":2}""", North).ExpectAsync(200);
        await host.PostAsync("/animals:batchDelete", """{"ids":[1,2]}""", North).ExpectAsync(204);
    }

    [Fact]
    public async Task An_undone_delete_gives_back_a_tracked_row_with_its_many_to_many_links()
    {
        await using var host = await SampleHost.StartAsync(
            KennelApp.Of<Linked>(Store.GuestSqlite, Tenancy.Ambient),
            Store.GuestSqlite
        );
        await host.UseAsync(
            (Linked context) =>
            {
                var shelter = new Kennels.Shelter { Owner = "north", Animals = { new Dog { Owner = "south" } } };
                context.Add(new Badge { Shelters = { shelter } });
                return context.SaveChangesAsync();
            }
        );
        HandlerCode.Around(host, async (Linked context, Func<Task> call) =>
        {
            var shelter = await context.Set<Kennels.Shelter>().SingleAsync();
            var badge = await context.Set<Badge>().Include(found => found.Shelters).SingleAsync();

            Assert.Contains("depend on it", (await Record.ExceptionAsync(call)).Message);

            Assert.Same(shelter, Assert.Single(badge.Shelters));
            Assert.Equal(0, await context.SaveChangesAsync());
        });

        await host.DeleteAsync("/shelters/1", North).ExpectAsync(204);

        await host.GetAsync("/shelters/1", North).ExpectAsync(200);
    }

    /// <summary>It has a soft delete of its own.</summary>
    private sealed class Keeper(DbContextOptions options) : OpenContext(options)
    {
        public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
        {
            foreach (
                var entry in ChangeTracker
                    .Entries<Kennels.Shelter>()
                    .Where(entry => entry.State == EntityState.Deleted)
                    .ToList()
            )
            {
                (entry.State, entry.Entity.Name) = (EntityState.Modified, "gone");
            }

            return base.SaveChangesAsync(cancellationToken);
        }

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder
                .Entity<Kennels.Shelter>()
                .HasQueryFilter(shelter => shelter.Name != "gone")
                .Navigation(shelter => shelter.Animals)
                .AutoInclude();
        }
    }

    private sealed class Counter(DbContextOptions options) : OpenContext(options)
    {
        public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
        {
            foreach (var shelter in Set<Kennels.Shelter>().Local.Where(shelter => shelter.Name == "count"))
            {
                shelter.Name = $"{shelter.Animals.Count}";
            }

            return base.SaveChangesAsync(cancellationToken);
        }

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            var shelters = modelBuilder.Entity<Kennels.Shelter>().HasQueryFilter(shelter => shelter.Name != "gone");
            shelters.HasMany(shelter => shelter.Animals).WithOne(animal => animal.Shelter).IsRequired();
            shelters.Navigation(shelter => shelter.Animals).AutoInclude();
            modelBuilder.Entity<Kennels.Animal>().Navigation(animal => animal.Shelter).AutoInclude();
        }
    }

    private sealed class Badge
    {
        public int Id { get; set; }
        public List<Kennels.Shelter> Shelters { get; } = [];
    }

    private sealed class Linked(DbContextOptions options) : OpenContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.Entity<Badge>().HasMany(badge => badge.Shelters).WithMany();
            modelBuilder
                .Entity<Kennels.Animal>()
                .HasQueryFilter("Tenant", animal => animal.Owner == "north")
                .HasOne(animal => animal.Shelter)
                .WithMany(shelter => shelter.Animals)
                .OnDelete(DeleteBehavior.SetNull);
        }
    }
}
