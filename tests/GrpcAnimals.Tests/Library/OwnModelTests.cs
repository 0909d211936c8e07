using Grpc.Core.Interceptors;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>What a team adds to its EF model and its handlers.</summary>
public class OwnModelTests
{
    [SkippableTheory, SqlStores]
    public async Task Constraints_of_the_database_are_the_callers_mistakes(Store store)
    {
        await using var host = await SampleHost.StartAsync(SampleHost.PlacesOn(store), store, options =>
            options.ReplaceService<IModelCustomizer, Constraints>()
        );
        var id = (await host.CreateAsync("""{"model":"Place","name":"a"}""", "/places"))["id"];

        await host.PostAsync("/places", """{"model":"Place","name":"b","latitude":-1}""")
            .ExpectAsync(400, "INVALID_FIELD");
        await host.PostAsync("/places", """{"model":"Place","name":"a"}""").ExpectAsync(409, "ALREADY_EXISTS");
        await host.PatchAsync($"/places/{id}", """{"name":"b"}""").RefusedAsync("name");
        await host.PutAsync($"/places/{id}", """{"model":"Place","name":"a","latitude":1}""").ExpectAsync(200);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_read_shows_what_is_stored_without_running_a_setter(Store store)
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Awkward.Plain>(store, null), store);
        Assert.Equal("long", (await host.CreateAsync("""{"class":"Dog","tail":" long "}"""))["tail"]);

        await host.RunSqlAsync("""UPDATE "Animal" SET "Tail" = ' long '""");

        Assert.Equal(" long ", (await host.GetAsync("/animals/1"))["tail"]);
        Assert.Equal([" long "], (await host.GetAsync("/animals?view=FULL")).Each("tail"));
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_write_answers_with_what_a_converter_made_of_a_text(Store store)
    {
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Awkward.Lossy>(store, null), store);

        Assert.Equal("hashed a", (await host.CreateAsync("""{"class":"Dog","name":"a"}"""))["name"]);
        Assert.Equal("hashed a", (await host.PatchAsync("/animals/1", """{"age":1}"""))["name"]);
        Assert.Equal("hashed b", (await host.PatchAsync("/animals/1", """{"name":"b"}"""))["name"]);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_write_answers_with_what_a_trigger_of_the_model_stored(Store store)
    {
        const string Ages = """UPDATE "Animal" SET "Age" = length(NEW."Name") WHERE "Id" = NEW."Id";""";
        await using var host = await SampleHost.StartAsync(AwkwardApp.Build<Awkward.Triggered>(store, null), store);
        await host.RunSqlAsync(
            store.IsSqlite()
                ? $"""
                CREATE TRIGGER ages AFTER INSERT ON "Animal" BEGIN {Ages} END;
                CREATE TRIGGER ages_again AFTER UPDATE OF "Name" ON "Animal" BEGIN {Ages} END
                """
                : $"""
                CREATE FUNCTION ages() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN {Ages} RETURN NULL; END';
                CREATE TRIGGER ages AFTER INSERT OR UPDATE OF "Name" ON "Animal" FOR EACH ROW EXECUTE FUNCTION ages()
                """
        );

        Assert.Equal("2", (await host.CreateAsync("""{"class":"Dog","name":"ab"}"""))["age"]);
        Assert.Equal("3", (await host.PatchAsync("/animals/1", """{"name":"abc"}"""))["age"]);
    }

    [Fact]
    public async Task A_read_runs_no_setter_of_a_list_whose_field_has_a_narrower_type()
    {
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<Pizzerias>(
                (services, database) =>
                    services
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<Pizzerias>())
                        .AddDbContext<Pizzerias>(options => database(options.UseModelUtils(TimeProvider.System)))
                        .AddProtoHierarchy<Pizzerias>()
                        .AddResource<Places.V1.Place, Places.Place>(places =>
                            places.Rename(place => place.Street, "address").Exclude(place => place.EditorsNote)
                        ),
                app => app.MapHierarchyServices().AllowAnonymous()
            ),
            Store.GuestSqlite
        );
        var id = (await host.CreateAsync("""{"class":"Pizzeria","name":"a","toppings":["ham"]}""", "/places"))["id"];

        await host.RunSqlAsync("""UPDATE "Place" SET "Toppings" = '["ham","basil"]'""");

        Assert.Contains("""["ham","basil"]""", (await host.GetAsync($"/places/{id}")).Text);
        var selected = await host.UseAsync(
            (DbContext context) => context.Set<Places.Place>().SelectSubclasses(context, typeof(Pizzeria)).SingleAsync()
        );
        Assert.Equal(["ham", "basil"], ((Pizzeria)selected).Toppings);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_context_that_throws_on_a_limit_with_no_order_can_be_paged(Store store)
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Awkward.Unique>(store, null),
            store,
            options =>
                options.ConfigureWarnings(warnings =>
                    warnings.Throw(CoreEventId.RowLimitingOperationWithoutOrderByWarning)
                )
        );
        await host.SeedAsync([
            """{"class":"Dog"}""",
            """{"class":"Dog","name":"b"}""",
            """{"class":"Dog","name":"a"}""",
        ]);

        Assert.Equal(["3", "2", "1"], await host.PageThroughAsync("/animals?pageSize=1&orderBy=name"));
    }

    [Fact]
    public async Task A_time_that_the_database_cannot_compare_is_served_but_not_filtered_or_sorted()
    {
        await using var host = await SharedHost.PlacesAsync(Store.GuestSqlite);
        await host.CreateAsync(PlacesTests.Bodies[3], "/places");

        var filter = await host.GetAsync("/places?filter=inspectTime > \"2030-01-01T00:00:00Z\"")
            .RefusedAsync("filter");
        var order = await host.GetAsync("/places?orderBy=inspectTime").RefusedAsync("orderBy");

        Assert.Contains("the database cannot compare it", filter.Message);
        Assert.Contains("the database cannot sort", order.Message);
        Assert.Equal(
            ["2030-01-01T00:00:00.000001Z"],
            await host.FilterAsync("inspectTime:*", "inspectTime", "/places")
        );
    }

    [Fact]
    public async Task What_a_handler_sets_or_clears_counts_in_a_patch()
    {
        static WebApplication Build(string[] args, Action<DbContextOptionsBuilder> database)
        {
            var builder = WebApplication.CreateBuilder(args);
            builder.Services.AddGrpc(grpc => grpc.Interceptors.Add<Editor>());
            builder
                .Services.AddProtoHierarchy<Places.PlacesContext>(database)
                .AddResource<Places.V1.Place, Places.Place>(places =>
                    places.Rename(place => place.Street, "address").Exclude(place => place.EditorsNote)
                );
            var app = builder.Build();
            app.MapHierarchyServices().AllowAnonymous();
            using var context = app
                .Services.GetRequiredService<IDbContextFactory<Places.PlacesContext>>()
                .CreateDbContext();
            context.Database.EnsureCreated();
            return app;
        }

        await using var host = await SampleHost.StartAsync(Build, Store.Sqlite, _ => { });
        var id = (await host.CreateAsync("""{"class":"Place","name":"a","latitude":1}""", "/places"))["id"];

        var answer = await host.PatchAsync($"/places/{id}", """{"name":"b","latitude":2}""");

        Assert.Equal("""{"class":"Place","name":"b","address":"set","latitude":1}""", answer.Stable());
    }

    private sealed class Pizzerias(DbContextOptions<Pizzerias> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.Entity<Places.Place>().HasEtag(place => place.Etag);
            modelBuilder.Entity<Places.Restaurant>();
            modelBuilder.Entity<Places.Bar>();
            modelBuilder.Entity<Pizzeria>();
        }
    }

    private sealed class Pizzeria : Places.Restaurant
    {
        private List<string> _toppings = [];

        public Places.Oven? Oven { get; set; }
        public decimal? SlicePrice { get; set; }

        public IList<string> Toppings
        {
            get => _toppings;
            set => _toppings = [.. value.Order()];
        }
    }

    private sealed class Editor : Interceptor
    {
        public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
            TRequest request,
            ServerCallContext context,
            UnaryServerMethod<TRequest, TResponse> continuation
        )
        {
            var place = (request as Places.V1.UpdatePlaceRequest)?.Place;
            place?.Address = "set";
            place?.ClearLatitude();
            return continuation(request, context);
        }
    }

    private sealed class Constraints(ModelCustomizerDependencies dependencies)
        : SampleHost.Customizer(dependencies, model =>
        {
            var places = model
                .Entity<Places.Place>()
                .ToTable(table => table.HasCheckConstraint("North", "latitude >= 0"));
            places.Property(place => place.Latitude).HasColumnName("latitude");
            places.HasAlternateKey(place => place.Name);
        });
}
