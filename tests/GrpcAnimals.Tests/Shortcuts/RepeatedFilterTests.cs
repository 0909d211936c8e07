using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Museum;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;

namespace GrpcAnimals.Tests;

/// <summary>A filter that comes often, and whose numbers the shortcuts on PostgreSQL then write into its SQL.</summary>
public class RepeatedFilterTests
{
    private const int Often = 260;

    private static readonly string[] s_choices =
    [
        "isInsured = false",
        "isInsured != false",
        "state = (STORED OR SHOWN)",
        "maker.usual != LENT",
    ];

    private static readonly string[] s_others =
    [
        "risks:LIGHT",
        "years:-5",
        "tagIds:2",
        "tags.length > 3",
        "origin.spot.north > -2147483648",
        "origin.spot.east != 1 AND origin.spot.east != 2",
        "parts.count <= 2",
        "state != LENT AND name > b",
        "origin.spot.north > 0 OR name = *sh",
    ];

    [SkippableFact]
    public Task It_gives_the_pages_that_plain_EF_does() =>
        CompareAsync<MuseumContext>([.. s_choices, .. s_others], seed: 1);

    [SkippableFact]
    public Task It_does_so_where_converters_store_the_values_as_text() => CompareAsync<AsText>(s_choices, seed: 2);

    [SkippableFact]
    public async Task It_gives_the_same_over_gRPC_under_a_parent_and_with_another_value()
    {
        await using var host = await StartAsync<MuseumContext>(shortcuts: true, seed: 1);
        using var channel = host.Channel();
        var items = new Museum.V1.ItemService.ItemServiceClient(channel);
        string[] filters = ["state = LENT", "state = SHOWN"];
        async Task<List<string?>> ReadAsync(string filter) =>
            [
                .. (await items.ListItemsAsync(new() { Filter = filter })).Items.Select(item => $"{item.Id}"),
                .. await host.FilterAsync(filter, path: "/tags/1/items"),
                .. await host.FilterAsync(filter, path: "/tags/2/items"),
            ];
        var before = await Task.WhenAll(filters.Select(ReadAsync));

        foreach (var filter in filters)
        {
            await RepeatAsync(host, filter);
        }

        Assert.NotEqual(before[0], before[1]);
        Assert.Equal(before, await Task.WhenAll(filters.Select(ReadAsync)));
    }

    [SkippableFact]
    public async Task Filters_that_differ_in_a_text_are_counted_together_and_keep_it_a_parameter()
    {
        await using var plain = await StartAsync<MuseumContext>(shortcuts: false, seed: 1);
        await using var fast = await StartAsync<MuseumContext>(shortcuts: true, seed: 1);
        static string FilterOf(string name) => $"name > \"{name}\" AND origin.spot.north != 4711";

        for (var call = 0; call < Often; call++)
        {
            await RepeatAsync(fast, FilterOf($"name {call}"), times: 1);
        }

        Assert.Matches("> @p0.*<> 4711", await SqlOfAsync(fast, FilterOf("new")));
        var sizes = new HashSet<int>();
        foreach (var filter in new[] { "", "b", "it's; 4711", "zzz" }.Select(FilterOf))
        {
            var expected = await plain.FilterAsync(filter, path: "/items");
            Assert.Equal(expected, await fast.FilterAsync(filter, path: "/items"));
            sizes.Add(expected.Count);
        }

        Assert.True(sizes.Count > 1);
    }

    [SkippableTheory]
    [InlineData("origin.spot.north > 4711", false, 200)]
    [InlineData("origin.spot.north > 4711", true, 0)]
    public async Task It_keeps_its_parameters_where_nothing_would_be_gained(
        string filter,
        bool shortcuts,
        int maxAutoPrepare
    )
    {
        await using var host = await StartAsync<MuseumContext>(shortcuts, seed: 1, maxAutoPrepare);

        await RepeatAsync(host, filter);

        Assert.Contains("> @", await SqlOfAsync(host, filter));
        Assert.DoesNotContain("4711", await SqlOfAsync(host, filter));
    }

    private static async Task CompareAsync<TContext>(string[] tests, int seed)
        where TContext : MuseumContext
    {
        await using var plain = await StartAsync<TContext>(shortcuts: false, seed);
        await using var fast = await StartAsync<TContext>(shortcuts: true, seed);
        var random = new RandomItems(seed);
        string Any(int depth) =>
            random.Pick("", "NOT ")
            + (
                depth == 0
                    ? $"({random.Pick(tests)})"
                    : $"({Any(depth - 1)} {random.Pick("AND", "OR")} {Any(depth - 1)})"
            );
        var sizes = new HashSet<int>();

        foreach (var filter in tests.Concat(Enumerable.Range(0, 4).Select(index => Any(1 + (index % 2)))))
        {
            var path = $"/items?pageSize=12&showTotalSize=true&filter={Uri.EscapeDataString(filter)}";
            var expected = await plain.PageThroughAsync(path);
            Assert.Contains("@p0", await SqlOfAsync(fast, filter));

            await RepeatAsync(fast, filter);

            Assert.DoesNotContain("@p0", await SqlOfAsync(fast, filter));
            Assert.True(expected.SequenceEqual(await fast.PageThroughAsync(path)), filter);
            Assert.Equal($"{expected.Count}", (await fast.GetAsync(path))["totalSize"] ?? "0");
            sizes.Add(expected.Count);
        }

        Assert.True(sizes.Count > 3);
    }

    /// <summary>The head of a stream only checks its request, which spares the database.</summary>
    private static async Task RepeatAsync(SampleHost host, string filter, int times = Often)
    {
        for (var call = 0; call < times; call++)
        {
            await host.SendAsync("HEAD", $"/items:stream?filter={Uri.EscapeDataString(filter)}", content: null)
                .ExpectAsync(200);
        }
    }

    private static async Task<string> SqlOfAsync(SampleHost host, string filter) =>
        (await host.Log.SqlOfAsync(() => host.FilterAsync(filter, path: "/items"))).First(sql =>
            sql.Contains("SELECT")
        );

    private static async Task<SampleHost> StartAsync<TContext>(bool shortcuts, int seed, int maxAutoPrepare = 200)
        where TContext : MuseumContext
    {
        var scratch = new Scratch(Store.GuestPostgres);
        await using var outside = scratch.Open();
        var connection = $"{outside.Database.GetConnectionString()};Max Auto Prepare={maxAutoPrepare}";
        var host = await SampleHost.StartAsync(
            SampleHost.Compose<TContext>(
                (services, _) =>
                {
                    var hierarchy = services
                        .AddDbContext<TContext>(
                            options => Scratch.AllowManyKinds(options.UseNpgsql(connection)),
                            optionsLifetime: ServiceLifetime.Singleton
                        )
                        .AddProtoHierarchy<TContext>()
                        .AddMuseum();
                    if (shortcuts)
                    {
                        hierarchy.UsePostgresShortcuts();
                    }
                },
                app => app.MapHierarchyServices().AllowAnonymous()
            ),
            scratch
        );
        await RandomItems.SeedRelatedAsync(host);
        var random = new RandomItems(seed);
        var items = string.Join(',', Enumerable.Range(1, 30).Select(id => random.Item(id)));
        await host.PostAsync("/items:batchCreate", $$"""{"items":[{{items}}]}""").ExpectAsync(200);
        return host;
    }

    private sealed class AsText(DbContextOptions options) : MuseumContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.Entity<Item>().Property(item => item.State).HasConversion<string>();
            modelBuilder.Entity<Item>().Property(item => item.IsInsured).HasConversion<string>();
            modelBuilder
                .Entity<Maker>()
                .Property(maker => maker.Usual)
                .HasConversion(state => $"it's {state}", text => Enum.Parse<State>(text.Substring(5)));
        }
    }
}
