using Microsoft.AspNetCore.Builder;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using People;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>The ways in which applications register and set up their contexts.</summary>
public class ContextTests
{
    private const string Person = """{"class":"Person","firstName":"a"}""";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AddDbContext_can_stand_before_or_after_the_librarys_own_registration(bool isBefore)
    {
        await using var host = await PeopleHost.StartAsync<PeopleContext>(Store.Sqlite, (services, database) =>
        {
            _ = isBefore ? services.AddDbContext<PeopleContext>(database) : services;
            var hierarchy = services.AddProtoHierarchy<PeopleContext>(database);
            _ = isBefore ? services : services.AddDbContext<PeopleContext>(database);
            return hierarchy;
        });

        await host.CreateAsync(Person, "/people");

        Assert.Equal(1, await host.UseAsync((PeopleContext context) => context.Set<People.Person>().CountAsync()));
    }

    [Fact]
    public async Task A_pooled_context_that_tracks_nothing_and_detects_nothing_is_served()
    {
        await using var host = await PeopleHost.StartAsync<Untracking>(Store.GuestSqlite, (services, database) =>
            services.AddDbContextPool<Untracking>(database).AddProtoHierarchy<Untracking>()
        );

        await host.CreateAsync(Person, "/people");
        await host.PatchAsync("/people/1", """{"firstName":"b"}""").ExpectAsync(200);

        Assert.Equal("b", (await host.GetAsync("/people/1"))["firstName"]);
    }

    [Theory, Stores(Store.Sqlite, Store.GuestSqlite)]
    public async Task One_open_connection_serves_calls_at_once(Store store)
    {
        await using var connection = new SqliteConnection("Data Source=:memory:");
        await connection.OpenAsync();
        await using var host = await PeopleHost.StartAsync<PeopleContext>(store, (services, _) =>
            Register<PeopleContext>(services, store, options => Scratch.AllowManyKinds(options.UseSqlite(connection)))
        );

        await Task.WhenAll(
            Enumerable
                .Range(0, 60)
                .Select(index =>
                    index % 2 == 0 ? host.CreateAsync(Person, "/people") : host.GetAsync("/people").ExpectAsync(200)
                )
        );

        Assert.Equal(30, (await host.GetAsync("/people")).Each("id").Count);
    }

    [Theory, Stores(Store.Sqlite, Store.GuestSqlite)]
    public async Task Lazy_loading_proxies_are_served(Store store)
    {
        await using var host = await SampleHost.StartAsync(SampleHost.PlacesOn(store), store, options =>
            options.UseLazyLoadingProxies()
        );
        var id = (await host.CreateAsync(PlacesTests.Bodies[2], store.IsGuest() ? "/places" : "/places?requestId=r"))[
            "id"
        ];

        await host.PatchAsync($"/places/{id}", """{"capacity":3}""").ExpectAsync(200);
        await host.PostAsync($"/places/{id}:reclassify", """{"model":"Restaurant"}""").ExpectAsync(200);

        Assert.Equal(["3"], await host.FilterAsync("model = Restaurant", "capacity", "/places"));
        await host.DeleteAsync($"/places/{id}").ExpectAsync(204);
    }

    [Fact]
    public async Task Several_contexts_are_served_in_one_application()
    {
        using var other = new Scratch(Store.GuestMemory);
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<GuestSamples.PlainPeople>(
                (services, database) =>
                {
                    GuestSamples.AddPeople(
                        services
                            .AddDbContext<GuestSamples.PlainPeople>(database)
                            .AddProtoHierarchy<GuestSamples.PlainPeople>()
                    );
                    GuestSamples.AddPlaces(
                        services.AddDbContext<Places.PlacesContext, GuestSamples.PlainPlaces>(options =>
                            other.Configure(options).UseModelUtils(TimeProvider.System)
                        )
                    );
                },
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                }
            ),
            Store.GuestSqlite
        );

        await host.CreateAsync(Person, "/people");
        await host.CreateAsync(PlacesTests.Bodies[0], "/places");

        Assert.Equal(["a"], (await host.GetAsync("/people")).Each("firstName"));
        Assert.Equal(["park"], (await host.GetAsync("/places")).Each("name"));
        Assert.Superset(
            new HashSet<string> { "/people", "/places" },
            (await host.GetAsync("/openapi.json")).Json["paths"]!.AsObject().Select(path => path.Key).ToHashSet()
        );
    }

    [Fact]
    public async Task Hooks_in_an_override_of_only_the_blocking_save_run()
    {
        await using var host = await PeopleHost.StartAsync<BlockingHooks>(Store.GuestSqlite, (services, database) =>
            Register<BlockingHooks>(services, Store.GuestSqlite, database)
        );

        await host.CreateAsync(Person, "/people");

        Assert.Equal("stamped", (await host.GetAsync("/people/1"))["lastName"]);
    }

    [Fact]
    public async Task A_context_that_is_not_registered_stops_start_up()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            PeopleHost.StartAsync<PeopleContext>(Store.GuestMemory, (services, _) =>
                services.AddProtoHierarchy<PeopleContext>()
            )
        );

        Assert.EndsWith("PeopleContext is not registered. Call AddDbContext for it.", error.Message);
    }

    private static HierarchyBuilder Register<TContext>(
        IServiceCollection services,
        Store store,
        Action<DbContextOptionsBuilder> database
    )
        where TContext : DbContext =>
        store.IsGuest()
            ? services.AddDbContext<TContext>(database).AddProtoHierarchy<TContext>()
            : services.AddProtoHierarchy<TContext>(database);

    private sealed class Untracking : PeopleContext
    {
        public Untracking(DbContextOptions<Untracking> options)
            : base(options) =>
            (ChangeTracker.QueryTrackingBehavior, ChangeTracker.AutoDetectChangesEnabled) = (
                QueryTrackingBehavior.NoTracking,
                false
            );
    }

    private sealed class BlockingHooks(DbContextOptions<BlockingHooks> options) : PeopleContext(options)
    {
        public override int SaveChanges()
        {
            ChangeTracker.Entries<People.Person>().ToList().ForEach(entry => entry.Entity.LastName = "stamped");
            return base.SaveChanges();
        }
    }
}
