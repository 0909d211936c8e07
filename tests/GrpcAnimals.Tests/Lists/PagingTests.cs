namespace GrpcAnimals.Tests;

public class PagingTests
{
    [SkippableTheory, Stores]
    public async Task Random_filters_orders_and_page_sizes_agree_with_a_plain_reference(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        var source = new RandomAnimals(seed: 4);
        var animals = new List<Animal>(
            (await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(30) } })).Animals
        );
        for (var shelter = 0; shelter < 2; shelter++)
        {
            host.Clock.Advance(TimeSpan.FromMicroseconds(1));
            animals.AddRange(
                (
                    await host.Shelters.CreateShelterAsync(new() { Shelter = new() { Animals = { source.Next(25) } } })
                ).Animals
            );
        }

        var reference = new ReferenceQuery(source);
        for (var round = 0; round < Effort.Of(80, 600); round++)
        {
            var (filter, order) = (reference.Filter(depth: round % 4), reference.Order());
            var request = new ListAnimalsRequest
            {
                Filter = filter.Text,
                OrderBy = order.Text,
                PageSize = source.Pick(1, 3, 7, 100),
                View = source.Pick(View.Basic, View.Full),
            };

            // Each database gets every round. Where two stores share one, they take turns of four.
            if ((store.IsSqlite() || store.IsPostgres()) && store.IsGuest() == (round / 4 % 2 == 0))
            {
                continue;
            }

            var found = await host.Animals.ListAllAsync(request).Select(animal => animal.Id).ToListAsync();

            var expected = animals.Where(filter.Holds).Order(order.Comparer).Select(animal => animal.Id).ToList();
            Assert.True(
                expected.SequenceEqual(found),
                $"{request}\nexpected {string.Join(',', expected)}\nfound    {string.Join(',', found)}"
            );
        }
    }

    [SkippableTheory, Stores]
    public async Task A_filter_and_an_order_that_are_sent_again_mean_the_same_in_every_scope(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        const string Shelter =
            """{"animals":[{"class":"Dog","age":1},{"class":"Dog","age":5},{"class":"Bird","age":9}]}""";
        await host.CreateAsync(Shelter, "/shelters");
        await host.CreateAsync(Shelter, "/shelters");
        const string Terms = "pageSize=1&filter=age > 2 AND id > 2&orderBy=age desc";

        for (var round = 0; round < 2; round++)
        {
            Assert.Equal(["3", "6", "5"], await host.PageThroughAsync($"/animals?{Terms}"));
            Assert.Equal(["3"], await host.PageThroughAsync($"/shelters/1/animals?{Terms}"));
            Assert.Equal(["6", "5"], await host.PageThroughAsync($"/shelters/2/animals?{Terms}"));
            Assert.Equal(["3", "6", "5"], await host.PageThroughAsync($"/animals?query=adoptable&{Terms}"));
            await host.GetAsync($"/shelters?{Terms}").ExpectAsync(400);
            await host.GetAsync("/animals?orderBy=age,age").ExpectAsync(400);

            var page = await host.Animals.ListAnimalsAsync(
                new() { Filter = "age > 2 AND id > 2", OrderBy = "age desc" }
            );
            Assert.Equal([3, 6, 5], page.Animals.Select(animal => animal.Id));
        }
    }

    [SkippableTheory, Stores]
    public async Task A_filter_keeps_its_meaning_when_it_is_too_long_to_keep_or_others_have_pushed_it_out(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync("""{"animals":[{"class":"Dog","age":50},{"class":"Dog","age":150}]}""", "/shelters");
        var lengthy = $"""name != "{new string('x', 400)}" OR class = Dog AND """;

        foreach (
            var (start, age) in Enumerable
                .Range(0, 300)
                .Select(call => (call % 25 == 0 ? lengthy : "", call % 150 + 25))
        )
        {
            string[] older =
                age < 50 ? ["1", "2"]
                : age < 150 ? ["2"]
                : [];
            Assert.Equal(older, await host.PageThroughAsync($"/animals?pageSize=1&filter={start}age > {age}"));
        }
    }

    [SkippableTheory, Stores]
    public async Task Sorting_by_a_subclass_field_returns_the_other_classes_last(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        const string Dog = """{"class":"Dog"}""";
        await host.SeedAsync(Dog, """{"class":"Bird","wing":"b"}""", Dog, """{"class":"Bird","wing":"a"}""", Dog);

        Assert.Equal(["4", "2", "1", "3", "5"], await host.PageThroughAsync("/animals?orderBy=wing&pageSize=1"));
        Assert.Equal(["2", "4", "1", "3", "5"], await host.PageThroughAsync("/animals?orderBy=wing desc&pageSize=1"));
    }

    [SkippableTheory, Stores]
    public async Task Paging_while_others_insert_and_delete_gives_each_surviving_row_once(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        var source = new RandomAnimals(seed: 5);
        var surviving = (await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(100) } }))
            .Animals.Select(animal => animal.Id)
            .ToList();
        var seen = new List<long>();

        await foreach (var animal in host.Animals.ListAllAsync(new() { OrderBy = "age desc, name", PageSize = 5 }))
        {
            seen.Add(animal.Id);

            // Half of the time the row that goes is the one that the token was made from.
            var gone = source.Pick(animal.Id, source.Pick([.. surviving]));
            if (seen.Count % 5 == 0 && surviving.Remove(gone))
            {
                await host.Animals.DeleteAnimalAsync(new() { Id = gone, Purge = source.Pick(true, false) });
                await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(2) } });
            }
        }

        Assert.Distinct(seen);
        Assert.Subset(seen.ToHashSet(), surviving.ToHashSet());
    }

    [Fact]
    public async Task A_page_holds_fifty_by_default_and_a_thousand_at_most()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.SeedAsync(Enumerable.Repeat("""{"class":"Dog"}""", 1001));

        var large = await host.GetAsync("/animals?pageSize=5000&showTotalSize=true");

        Assert.Equal(50, (await host.GetAsync("/animals")).Each("id").Count);
        Assert.Equal((1000, "1001"), (large.Each("id").Count, large["totalSize"]));
        Assert.Equal("0", (await host.GetAsync("/animals?filter=age=1&showTotalSize=true"))["totalSize"]);
    }

    [Fact]
    public async Task A_page_is_cut_short_rather_than_pass_four_mebibytes()
    {
        await using var host = await SharedHost.TakeAsync();
        var animal = new Animal { Dog = new(), Description = new string('\u0001', 10_000) };
        for (var shelter = 0; shelter < 6; shelter++)
        {
            await host.Shelters.CreateShelterAsync(
                new() { Shelter = new() { Animals = { Enumerable.Repeat(animal, 50) } } }
            );
        }

        var overGrpc = await host.Animals.ListAnimalsAsync(new() { View = View.Full, PageSize = 1000 });

        Assert.InRange(overGrpc.CalculateSize(), 3 << 20, 4 << 20);
        Assert.InRange((await host.GetAsync("/animals?view=FULL&pageSize=1000")).Text.Length, 3 << 20, 4 << 20);
        Assert.InRange((await host.GetAsync("/shelters?view=FULL")).Text.Length, 2 << 20, 4 << 20);
        Assert.Equal(
            300,
            (await host.PageThroughAsync("/animals?view=FULL&pageSize=1000&orderBy=description")).Distinct().Count()
        );
        Assert.Equal(6, await host.Shelters.ListAllAsync(new() { View = View.Full }).CountAsync());
    }

    [Fact]
    public async Task A_token_works_only_whole_and_in_its_own_query()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        var token = (await host.GetAsync("/animals?pageSize=1&orderBy=age"))["nextPageToken"]!;
        await host.RestartAsync();

        Assert.Equal(["2"], (await host.GetAsync($"/animals?orderBy=age&view=FULL&pageToken={token}")).Each("id"));
        foreach (
            var query in new[]
            {
                "orderBy=name",
                "orderBy=age desc",
                "orderBy=age&filter=age>0",
                "orderBy=age&showDeleted=true",
                "orderBy=age&query=available",
            }
        )
        {
            await host.GetAsync($"/animals?{query}&pageToken={token}").RefusedAsync("pageToken");
        }

        foreach (var damaged in new[] { token[..^2], token[1..], token + "AA", "!", "A" })
        {
            await host.GetAsync($"/animals?orderBy=age&pageToken={damaged}").RefusedAsync("pageToken");
        }
    }

    [SkippableTheory, Stores]
    public async Task A_view_decides_which_details_come_and_drops_no_rows(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        var basic = (await host.Animals.ListAnimalsAsync(new() { OrderBy = "wing" })).Animals;
        var birds = await host.GetAsync("/animals?selectSubclasses=bird");

        Assert.Equal((new BirdDetails(), new DogDetails()), (basic[0].Bird, basic[1].Dog));
        Assert.Equal(["big", null], birds.Each("wing"));
        Assert.Equal([null, null], birds.Each("tail"));
        Assert.Equal([null, "long"], (await host.GetAsync("/animals?view=full")).Each("tail"));
        await host.GetAsync("/animals?selectSubclasses=Fish").RefusedAsync("selectSubclasses");
    }
}
