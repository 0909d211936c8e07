using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Museum;

namespace GrpcAnimals.Tests;

/// <summary>Orders by a column whose converter reads several stored values as one.</summary>
public class InexactReadTests
{
    [SkippableTheory, GuestStores]
    public async Task Pages_by_a_text_that_is_trimmed_as_it_is_read_hold_each_row_once(Store store)
    {
        await using var host = await StartAsync(store, "b--", "a-", "b--", "b", "c-", "a-");

        Assert.Equal("b", (await host.GetAsync("/items/1"))["name"]);
        await AssertPagesAsync(host, "/items?orderBy=name", count: 6);
        await AssertPagesAsync(host, "/items?orderBy=name desc", count: 6);
        await AssertPagesAsync(host, "/items?orderBy=state,name desc", count: 6);
    }

    [SkippableTheory, GuestStores]
    public async Task So_do_pages_by_such_a_text_of_a_related_row(Store store)
    {
        await using var host = await StartAsync(store, "b--", "a-", "b");
        foreach (var (day, item) in new[] { (1, 1), (1, 2), (2, 1), (1, 3), (2, 2) })
        {
            await host.CreateAsync($$"""{"itemId":{{item}},"start":"2030-01-0{{day}}"}""", "/loans");
        }

        await AssertPagesAsync(host, "/loans?orderBy=item.name", count: 5);
    }

    [SkippableTheory, GuestStores]
    public async Task So_do_pages_by_a_number_that_is_rounded_as_it_is_read(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
            model
                .Entity<Maker>()
                .Property(maker => maker.Register)
                .HasConversion(number => number!.Value, stored => stored / 10 * 10)
        );
        foreach (var (id, register) in new[] { ("a", 19), ("b", 11), ("c", 25), ("d", 11) })
        {
            await host.CreateAsync($$"""{"id":"{{id}}","register":{{register}}}""", "/makers");
        }

        await AssertPagesAsync(host, "/makers?orderBy=register", count: 4);
        await AssertPagesAsync(host, "/makers?orderBy=register desc", count: 4);
    }

    [SkippableTheory, GuestStores]
    public async Task So_do_pages_by_a_number_of_which_one_value_is_read_as_none(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
            model
                .Entity<Maker>()
                .Property(maker => maker.Register)
                .HasConversion(number => number!.Value, stored => stored == 99 ? null : stored)
        );
        foreach (var (id, register) in new[] { ("a", "99"), ("b", "null"), ("c", "100"), ("d", "99"), ("e", "5") })
        {
            await host.CreateAsync($$"""{"id":"{{id}}","register":{{register}}}""", "/makers");
        }

        await AssertPagesAsync(host, "/makers?orderBy=register", count: 5);
        await AssertPagesAsync(host, "/makers?orderBy=register desc", count: 5);
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite)]
    [InlineData(Store.GuestPostgres)]
    public async Task A_token_outlives_its_row_only_if_that_was_stored_as_it_is_read(Store store)
    {
        await using var host = await StartAsync(store, "a", "b-", "c-");
        const string Path = "/items?orderBy=name&pageSize=1";
        var first = await host.GetAsync(Path);
        await host.PatchAsync("/items/1", """{"name":"z"}""").ExpectAsync(200);

        var second = await host.GetAsync($"{Path}&pageToken={first["nextPageToken"]}");
        await host.PatchAsync("/items/2", """{"name":"y"}""").ExpectAsync(200);

        Assert.Equal(["b"], second.Each("name"));
        await host.GetAsync($"{Path}&pageToken={second["nextPageToken"]}").RefusedAsync("pageToken");
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite)]
    [InlineData(Store.GuestPostgres)]
    public async Task A_token_whose_row_is_deleted_softly_is_good_only_where_that_row_is_shown(Store store)
    {
        await using var host = await SampleHost.StartAsync(KennelApp.Of<Trimming>(store, Tenancy.Ambient), store);
        await host.CreateAsync("""{"class":"Dog","name":"a-"}""", "/animals");
        await host.CreateAsync("""{"class":"Dog","name":"b-"}""", "/animals");
        const string Live = "/animals?orderBy=name&pageSize=1";
        const string All = $"{Live}&showDeleted=true";
        var (live, all) = (await host.GetAsync(Live), await host.GetAsync(All));

        await host.DeleteAsync("/animals/1").ExpectAsync(204);

        await host.GetAsync($"{Live}&pageToken={live["nextPageToken"]}").RefusedAsync("pageToken");
        Assert.Equal(["b"], (await host.GetAsync($"{All}&pageToken={all["nextPageToken"]}")).Each("name"));
    }

    [Fact]
    public async Task Pages_over_gRPC_hold_each_row_once_too()
    {
        await using var host = await StartAsync(Store.GuestSqlite, "b-", "a-", "b-");
        using var channel = host.Channel();
        var items = new Museum.V1.ItemService.ItemServiceClient(channel);
        var (ids, token) = (new List<string>(), "");

        for (var call = 0; call < 3; call++)
        {
            var page = await items.ListItemsAsync(
                new()
                {
                    OrderBy = "name",
                    PageSize = 1,
                    PageToken = token,
                }
            );
            ids.Add($"{page.Items.Single().Id}");
            token = page.NextPageToken;
        }

        Assert.Equal(["2", "1", "3"], ids);
        Assert.Empty(token);
    }

    /// <summary>The pages are counted, since a row that follows itself would make them endless.</summary>
    private static async Task AssertPagesAsync(SampleHost host, string path, int count)
    {
        var whole = await host.PageThroughAsync(path);
        string? token = null;
        for (var page = 0; page < count; page++)
        {
            token = (await host.GetAsync($"{path}&pageSize=1&pageToken={token}"))["nextPageToken"];
            Assert.Equal(page == count - 1, token is null);
        }

        Assert.Equal(count, whole.Count);
        Assert.Equal(whole, await host.PageThroughAsync($"{path}&pageSize=1"));
    }

    private static async Task<SampleHost> StartAsync(Store store, params string[] names)
    {
        var host = await MuseumApp.StartAsync(store, change: model =>
            model.Entity<Item>().Property(item => item.Name).HasConversion(name => name, stored => stored.Trim('-'))
        );
        foreach (var (index, name) in names.Index())
        {
            await host.CreateAsync($$"""{"class":"Bust","id":{{index + 1}},"name":"{{name}}"}""", "/items");
        }

        return host;
    }

    private sealed class Trimming(DbContextOptions options) : OpenContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder
                .Entity<Kennels.Animal>()
                .Property(animal => animal.Name)
                .HasConversion(name => name, stored => stored!.Trim('-'));
        }
    }
}
