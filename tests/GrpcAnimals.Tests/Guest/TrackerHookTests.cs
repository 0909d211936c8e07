using GrpcAnimals.Tests.Awkward;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace GrpcAnimals.Tests;

/// <summary>What the application's code changes while EF tracks a new row is stored with it.</summary>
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

    private sealed class Tagged(DbContextOptions options) : Mapped(options)
    {
        protected override void Map(ModelBuilder model)
        {
            model.Entity<Tag>().Property<int>("Id");
            model.Entity<Awkward.Animal>().HasOne(animal => animal.Tag).WithMany();
        }
    }
}
