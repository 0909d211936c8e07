using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

/// <summary>Keys that the API does not show are no way around rules and query filters.</summary>
public class CascadeTests
{
    private const string North = "X-Tenant: north";

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_delete_that_would_cascade_into_rows_with_rules_is_refused(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of<Pens>(store, Tenancy.Rules), store);
        await host.PostAsync("/shelters", "{}", North).ExpectAsync(201);
        await host.PostAsync("/shelters", "{}", North).ExpectAsync(201);
        await host.UseAsync(
            (Pens context) =>
            {
                context.AddRange(
                    new Pen { ShelterId = 1, Animals = { new Dog { Owner = "south" } } },
                    new Pen { ShelterId = 2 }
                );
                return context.SaveChangesAsync();
            }
        );

        await host.DeleteAsync("/shelters/1?force=true", North).ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/shelters/2", North).ExpectAsync(204);

        Assert.Single((await host.GetAsync("/animals", "X-Tenant: south")).Each("id"));
    }

    [SkippableTheory, GuestStores]
    public async Task A_key_to_an_entity_that_is_not_served_obeys_its_query_filter(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of<Grades>(store, Tenancy.Ambient), store);
        await host.UseAsync(
            (Grades context) =>
            {
                context.AddRange(new Grade { Id = 1 }, new Grade { Id = 2, IsHidden = true });
                return context.SaveChangesAsync();
            }
        );

        await host.PostAsync("/animals", """{"class":"Dog","age":1}""").ExpectAsync(201);
        await host.PostAsync(
                "/animals:batchCreate",
                """{"animals":[{"class":"Dog","age":1},{"class":"Dog","age":2}]}"""
            )
            .RefusedAsync("animals[1].age");
        var refusal = await host.PatchAsync("/animals/1", """{"age":2}""").RefusedAsync("age");

        Assert.Equal("age refers to Grade 2, which does not exist.", refusal.Message);
    }

    private sealed class Pen
    {
        public int Id { get; set; }
        public long ShelterId { get; set; }
        public List<Kennels.Animal> Animals { get; } = [];
    }

    private sealed class Pens(DbContextOptions options) : OpenContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.Entity<Pen>().HasOne<Kennels.Shelter>().WithMany().HasForeignKey(pen => pen.ShelterId);
            modelBuilder.Entity<Pen>().HasMany(pen => pen.Animals).WithOne().OnDelete(DeleteBehavior.Cascade);
        }
    }

    private sealed class Grade
    {
        public int Id { get; set; }
        public bool IsHidden { get; set; }
    }

    private sealed class Grades(DbContextOptions options) : OpenContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder
                .Entity<Grade>()
                .HasQueryFilter(grade => !grade.IsHidden)
                .HasMany<Kennels.Animal>()
                .WithOne()
                .HasForeignKey(animal => animal.Age);
        }
    }
}
