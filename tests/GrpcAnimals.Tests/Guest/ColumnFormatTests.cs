using System.Globalization;
using GrpcAnimals.Tests.Kennels;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>Columns keep the collation, precision and format that they have.</summary>
public class ColumnFormatTests
{
    private const string North = "X-Tenant: north";

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task Text_sorts_as_its_column_does_and_paging_gives_each_row_once(Store store)
    {
        await using var host = await StartAsync<Collated>(store);
        var names = RandomAnimals.Texts.Concat(["Zed", "zed", "ZED", "Éclair", "[x"]).ToList();
        var same = new string('x', 1500);
        await AddAsync(
            host,
            [.. names.Select(name => new Dog { Name = name }), .. "bdca".Select(end => new Dog { Tail = same + end })]
        );
        var sorted = await host.UseAsync(
            (OpenContext context) =>
                context
                    .Set<Dog>()
                    .Where(dog => dog.Name != null)
                    .OrderBy(dog => dog.Name)
                    .ThenBy(dog => dog.Id)
                    .Select(dog => dog.Name)
                    .ToListAsync()
        );

        Assert.NotEqual(names.Order(StringComparer.Ordinal).Take(20), sorted.Take(20));
        Assert.Equal(sorted, await PagesAsync(host, "filter=name:*&orderBy=name", "name"));
        foreach (var order in new[] { "name desc", "tail", "tail desc" })
        {
            Assert.Equal(
                Enumerable.Range(1, names.Count + 4),
                (await PagesAsync(host, $"orderBy={order}", "id")).Select(id => int.Parse(id!, null)).Order()
            );
        }

        Assert.Contains("Zed", await PagesAsync(host, "filter=name = \"Z*\"", "name"));
        Assert.DoesNotContain("[x", await PagesAsync(host, "filter=name = \"Z*\"", "name"));
        Assert.Equal(["Éclair"], await PagesAsync(host, "filter=name:\"ÉCL\"", "name"));
    }

    [SkippableTheory, GuestStores]
    public async Task Times_finer_than_a_microsecond_page_once_and_filter_as_they_are_shown(Store store)
    {
        await using var host = await StartAsync<ModelCustomizer>(store);
        var start = new DateTime(2019, 5, 6, 7, 8, 9, DateTimeKind.Utc);
        await AddAsync(
            host,
            [.. new[] { 3, 1, 2, 11, 1 }.Select(ticks => new Dog { AdoptTime = start.AddTicks(ticks) })]
        );

        foreach (var order in new[] { "adoptTime", "adoptTime desc" })
        {
            Assert.Equal(["1", "2", "3", "4", "5"], (await PagesAsync(host, $"orderBy={order}", "id")).Order());
        }

        Assert.Equal(["1", "2", "3", "5"], await PagesAsync(host, "filter=adoptTime = \"2019-05-06T07:08:09Z\"", "id"));
        Assert.Equal(["4"], await PagesAsync(host, "filter=adoptTime > \"2019-05-06T07:08:09Z\"", "id"));
        Assert.Equal(["4"], await PagesAsync(host, "filter=adoptTime != \"2019-05-06T07:08:09Z\"", "id"));
    }

    [Theory]
    [InlineData("%Y-%m-%dT%H:%M:%SZ")]
    [InlineData("%Y-%m-%d %H:%M:%f")]
    [InlineData("%Y-%m-%d")]
    public async Task Times_that_another_program_wrote_in_its_own_format_page_once(string format)
    {
        await using var host = await StartAsync<ModelCustomizer>(Store.GuestSqlite);
        await AddAsync(host, [.. new[] { 2, 1, 2, 3 }.Select(day => new Dog { AdoptTime = new(2019, 5, day) })]);
        await host.UseAsync(
            (OpenContext context) =>
                context.Database.ExecuteSqlAsync($"UPDATE Animal SET AdoptTime = strftime({format}, AdoptTime)")
        );

        Assert.Equal(["2", "1", "3", "4"], await PagesAsync(host, "orderBy=adoptTime", "id"));
        Assert.Equal(["4", "1", "3", "2"], await PagesAsync(host, "orderBy=adoptTime desc", "id"));
    }

    [SkippableTheory, Stores(Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_column_of_whole_seconds_with_no_zone_is_answered_as_it_is_stored(Store store)
    {
        await using var host = await StartAsync<WholeSeconds>(store);

        var created = await host.PostAsync(
                "/animals",
                """{"class":"Dog","listStartTime":"2030-01-01T01:00:00.25+01:00"}""",
                North
            )
            .ExpectAsync(201);

        Assert.Equal("2030-01-01T00:00:00Z", created["listStartTime"]);
        Assert.Equal(["1"], await PagesAsync(host, "filter=listStartTime = \"2030-01-01T00:00:00Z\"", "id"));
        await host.PatchAsync("/animals/1", """{"tail":"too long"}""", North).ExpectAsync(400, "INVALID_FIELD");
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestMariaDb)]
    public async Task Floats_that_are_stored_with_other_digits_than_they_are_read_with_page_once(Store store)
    {
        await using var host = await SampleHost.PlacesAsync(store);
        foreach (var rating in new[] { "4.1", "4.1", "1.2345678", "1.2345678", "0.3" })
        {
            await host.CreateAsync($$"""{"model":"Bar","name":"b","rating":{{rating}}}""", "/places");
        }

        await host.UseAsync(
            (Places.PlacesContext context) =>
                context.Database.ExecuteSqlAsync($"UPDATE Place SET Rating = round(Rating, 7)")
        );

        foreach (var order in new[] { "rating", "rating desc" })
        {
            var ids = await host.PageThroughAsync($"/places?pageSize=1&orderBy={order}");
            Assert.Equal((5, 5), (ids.Count, ids.Distinct().Count()));
        }
    }

    [Theory]
    [InlineData("fr-FR")]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    public async Task Decimals_sort_on_sqlite_under_any_culture(string culture)
    {
        await using var host = await SampleHost.StartAsync(
            (args, database) =>
            {
                var app = Places.PlacesApp.Build(args, database);
                app.Use(
                    (context, next) =>
                    {
                        CultureInfo.CurrentCulture = new(culture);
                        return next(context);
                    }
                );
                return app;
            },
            Store.Sqlite
        );
        string[] prices = ["-3.5", "9.75", "10.5", "100"];
        await Task.WhenAll(
            prices.Select(price =>
                host.CreateAsync($$"""{"model":"Pizzeria","name":"p","slicePrice":"{{price}}"}""", "/places")
            )
        );

        Assert.Equal(prices, await host.PageThroughAsync("/places?orderBy=slicePrice&pageSize=2", "slicePrice"));
    }

    private static Task<SampleHost> StartAsync<TModel>(Store store)
        where TModel : IModelCustomizer =>
        SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store, options =>
            options.ReplaceService<IModelCustomizer, TModel>()
        );

    private static Task<int> AddAsync(SampleHost host, List<Dog> dogs) =>
        host.UseAsync(
            (OpenContext context) =>
            {
                dogs.ForEach(dog => context.Add(dog).Entity.Owner = "north");
                return context.SaveChangesAsync();
            }
        );

    private static Task<List<string?>> PagesAsync(SampleHost host, string query, string key) =>
        host.PageThroughAsync($"/animals?pageSize=1&{query}", key, North);

    /// <summary>MariaDB's default already ignores case, accents and trailing spaces.</summary>
    private sealed class Collated(ModelCustomizerDependencies dependencies) : ModelCustomizer(dependencies)
    {
        public override void Customize(ModelBuilder modelBuilder, DbContext context)
        {
            base.Customize(modelBuilder, context);
            var collation =
                context.Database.IsSqlite() ? "NOCASE"
                : context.Database.IsNpgsql() ? "und-x-icu"
                : null;
            modelBuilder.Entity<Kennels.Animal>().Property(animal => animal.Name).Metadata.SetCollation(collation);
            modelBuilder.Entity<Kennels.Animal>().HasIndex(animal => animal.Name);
        }
    }

    private sealed class WholeSeconds(ModelCustomizerDependencies dependencies) : ModelCustomizer(dependencies)
    {
        public override void Customize(ModelBuilder modelBuilder, DbContext context)
        {
            base.Customize(modelBuilder, context);
            var type = context.Database.IsNpgsql() ? "timestamp(0) without time zone" : "datetime";
            modelBuilder.Entity<Kennels.Animal>().Property(animal => animal.ListStartTime).HasColumnType(type);
            modelBuilder.Entity<Dog>().Property(dog => dog.Tail).HasColumnType("varchar(3)");
        }
    }
}
