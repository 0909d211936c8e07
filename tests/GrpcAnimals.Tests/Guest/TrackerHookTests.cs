using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.ValueGeneration;

namespace GrpcAnimals.Tests;

/// <summary>A create spares EF its look for changes, unless the application's code could have made one.</summary>
public class TrackerHookTests
{
    private static readonly Dictionary<string, Action<DbContext>> s_listeners = new()
    {
        ["Tracked"] = context => context.ChangeTracker.Tracked += (_, tracked) => Swap(tracked.Entry),
        ["Tracked, once"] = context =>
        {
            void Once(object? sender, EntityTrackedEventArgs tracked)
            {
                if (Swap(tracked.Entry))
                {
                    context.ChangeTracker.Tracked -= Once;
                }
            }

            context.ChangeTracker.Tracked += Once;
        },
        ["DetectingAllChanges"] = context =>
            context.ChangeTracker.DetectingAllChanges += (_, _) => EntriesOf(context).ForEach(entry => Swap(entry)),
        ["Local"] = context =>
            context.Set<Tag>().Local.CollectionChanged += (_, _) => EntriesOf(context).ForEach(entry => Swap(entry)),
    };

    public static IEnumerable<object[]> Cases =>
        from store in new[] { Store.GuestSqlite, Store.GuestPostgres }
        from listener in s_listeners.Keys
        select new object[] { store, listener };

    [SkippableTheory, MemberData(nameof(Cases))]
    public async Task A_row_that_a_listener_relates_to_a_new_one_is_stored_as_by_plain_EF(Store store, string listener)
    {
        var listen = s_listeners[listener];
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Tagged>(store, shortcuts: null), store);
        await host.UseAsync(
            async (DbContext context) =>
            {
                listen(context);
                await context.AddAsync(new Awkward.Dog());
                return await context.SaveChangesAsync();
            }
        );
        HandlerCode.Around(host, (Tagged context, Func<Task> call) =>
        {
            listen(context);
            return call();
        });

        await host.CreateAsync("""{"class":"Dog"}""");

        var colours = await host.UseAsync(
            (DbContext context) => context.Set<Awkward.Animal>().Select(animal => animal.Tag.Colour).ToListAsync()
        );
        Assert.Equal(["blue", "blue"], colours);
    }

    [Fact]
    public async Task Changes_are_looked_for_once_more_where_EF_calls_a_property_or_a_generator()
    {
        static async Task<int> CountLooksAsync<TContext>()
            where TContext : DbContext
        {
            var looks = 0;
            await using var host = await SampleHost.StartAsync(
                AwkwardApp.Build<TContext>(Store.GuestSqlite, shortcuts: null),
                Store.GuestSqlite,
                options => options.LogTo(_ => looks++, [CoreEventId.DetectChangesStarting])
            );
            HandlerCode.Around(host, (TContext _, Func<Task> call) =>
            {
                looks = 0;
                return call();
            });
            await host.CreateAsync("""{"class":"Dog"}""");
            return looks;
        }

        var least = await CountLooksAsync<Tagged>();

        Assert.Equal(least + 1, await CountLooksAsync<ThroughProperties>());
        Assert.Equal(least + 1, await CountLooksAsync<Generating>());
    }

    private static List<EntityEntry> EntriesOf(DbContext context)
    {
        var tracker = context.ChangeTracker;
        (var detects, tracker.AutoDetectChangesEnabled) = (tracker.AutoDetectChangesEnabled, false);
        var entries = tracker.Entries().ToList();
        tracker.AutoDetectChangesEnabled = detects;
        return entries;
    }

    /// <summary>Once EF has followed an animal to the tag that it was made with, gives it another.</summary>
    private static bool Swap(EntityEntry entry)
    {
        var animal = EntriesOf(entry.Context).Select(own => own.Entity).OfType<Awkward.Animal>().FirstOrDefault();
        if (entry.Entity is not Tag { Colour: "red" } || animal?.Tag != entry.Entity)
        {
            return false;
        }

        animal.Tag = new() { Colour = "blue" };
        return true;
    }

    private class Tagged(DbContextOptions options) : Mapped(options)
    {
        protected override void Map(ModelBuilder model)
        {
            model.Entity<Tag>().Property<int>("Id");
            model.Entity<Awkward.Animal>().HasOne(animal => animal.Tag).WithMany();
        }
    }

    private sealed class Generating(DbContextOptions options) : Tagged(options)
    {
        protected override void Map(ModelBuilder model)
        {
            base.Map(model);
            model.Entity<Tag>().Property<string>("Serial").HasValueGenerator<StringValueGenerator>();
        }
    }

    private sealed class ThroughProperties(DbContextOptions options) : Mapped(options)
    {
        protected override void Map(ModelBuilder model) =>
            model.Entity<Awkward.Dog>().Property(dog => dog.Tail).UsePropertyAccessMode(PropertyAccessMode.Property);
    }
}
