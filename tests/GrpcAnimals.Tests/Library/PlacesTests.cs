using Grpc.Net.Client;
using Microsoft.EntityFrameworkCore;
using Places.V1;

namespace GrpcAnimals.Tests;

/// <summary>One suite on each way of mapping a hierarchy to tables.</summary>
public class PlacesTests
{
    public static readonly string[] Bodies =
    [
        """{"model":"Place","name":"park","address":"1 High St","latitude":-51.25,"openDate":"1999-12-31","logo":"AP8="}""",
        """{"model":"Restaurant","name":"diner","servesHotDogs":true,"capacity":40}""",
        """{"model":"Pizzeria","name":"slice","servesPizza":true,"capacity":12,"oven":"WOOD","toppings":["basil","é"],"slicePrice":"10.5"}""",
        """{"model":"Bar","name":"pub","capacity":40,"licence":"0f8fad5b-d9cb-469f-a165-70867728950e","inspectTime":"2030-01-01T00:00:00.000001Z","rating":4.1,"glassSizes":[250,500]}""",
        """{"model":"Pizzeria","name":"oven","oven":"GAS","slicePrice":"9.75"}""",
    ];

    public static readonly (string Filter, string Names)[] Filters =
    [
        ("bar.capacity = 40", "pub"),
        ("capacity = 40", "diner pub"),
        ("restaurant.capacity:*", "diner slice"),
        ("model = Restaurant", "diner"),
        ("model:Restaurant", "diner oven slice"),
        ("model = Place", "park"),
        ("servesPizza = false", "diner oven"),
        ("oven = wood", "slice"),
        ("toppings:basil OR glassSizes:500", "pub slice"),
        ("toppings:*", "slice"),
        ("slicePrice > 9.8", "slice"),
        ("slicePrice = 10.50", "slice"),
        ("rating = 4.1", "pub"),
        ("latitude < 0 AND openDate < 2000-01-01 AND logo:* AND address:high", "park"),
        ("inspectTime > \"2030-01-01T00:00:00Z\"", "pub"),
        ("licence = 0F8FAD5B-d9cb-469f-a165-70867728950e", "pub"),
    ];

    public static readonly (string Order, string Names)[] Orders =
    [
        ("capacity desc, name", "diner pub slice oven park"),
        ("bar.capacity, name", "pub diner oven park slice"),
        ("slicePrice, name", "oven slice diner park pub"),
        ("model, oven desc", "pub oven slice park diner"),
        ("servesPizza desc, rating, openDate, licence, name desc", "slice oven diner pub park"),
        ("inspectTime, name", "pub diner oven park slice"),
    ];

    public static IEnumerable<object[]> Mappings =>
        from store in StoresAttribute.Usual
        from mapping in Enum.GetValues<Mapping>()
        where Effort.IsLong || mapping == Mapping.PerHierarchy || store.IsGuest()
        where
            mapping == Mapping.PerHierarchy
            || (mapping == Mapping.PerHierarchyWithSharedColumn ? store.IsSqlite() : !store.IsMemory())
        select new object[] { store, mapping };

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task Every_type_of_field_comes_back_as_it_was_sent(Store store, Mapping mapping)
    {
        await using var host = await SharedHost.PlacesAsync(store, mapping);

        var ids = await SeedAsync(host);

        foreach (var (id, body) in ids.Zip(Bodies))
        {
            Assert.Equal(body, (await host.GetAsync($"/places/{id}")).Stable());
        }

        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var place = await new PlaceService.PlaceServiceClient(channel).GetPlaceAsync(new() { Id = ids[2] });
        Assert.Equal(
            (12, Oven.Wood, "10.5"),
            (place.Restaurant.Capacity, place.Restaurant.Pizzeria.Oven, place.Restaurant.Pizzeria.SlicePrice.Value)
        );
    }

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task Filters_and_orders_reach_every_class(Store store, Mapping mapping)
    {
        await using var host = await SharedHost.PlacesAsync(store, mapping);
        var ids = await SeedAsync(host);
        (string Filter, string Names)[] filters = [.. Filters, ($"id = {ids[4]}", "oven")];

        // SQLite's own format of a DateTimeOffset has no order, and MariaDB cannot look into a list in a joined table.
        bool IsPossible((string Text, string) query) =>
            !(store == Store.GuestSqlite && query.Text.Contains("inspectTime"))
            && !(store == Store.GuestMariaDb && mapping == Mapping.PerType && query.Text.Contains("glassSizes"));

        foreach (var (filter, _) in filters.Where(query => !IsPossible(query)))
        {
            await host.GetAsync($"/places?filter={filter}").RefusedAsync("filter");
        }

        foreach (var (filter, names) in filters.Where(IsPossible))
        {
            Assert.Equal(
                $"{filter}: {names}",
                $"{filter}: {string.Join(' ', (await host.FilterAsync(filter, "name", "/places")).Order())}"
            );
        }

        foreach (var (order, names) in Orders.Where(IsPossible))
        {
            Assert.Equal(
                $"{order}: {names}",
                $"{order}: {string.Join(' ', await host.PageThroughAsync($"/places?pageSize=1&orderBy={order}", "name"))}"
            );
        }

        Assert.Equal(ids.Order(StringComparer.Ordinal), await host.PageThroughAsync("/places?pageSize=2"));
    }

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task A_change_to_only_a_subclass_field_moves_the_etag_and_conflicts_when_stale(
        Store store,
        Mapping mapping
    )
    {
        await using var host = await SharedHost.PlacesAsync(store, mapping);
        var created = await host.CreateAsync(Bodies[2], "/places");
        var path = $"/places/{created["id"]}";

        Assert.Equal(created.Text, (await host.PutAsync(path, created.Text)).Text);
        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(index =>
                    host.PatchAsync(path, $$"""{"toppings":["t{{index}}"],"etag":"{{created["etag"]}}"}""")
                )
        );

        var winner = Assert.Single(answers, answer => answer.Status != 409).Expect(200);
        Assert.NotEqual(created["etag"], winner["etag"]);
        Assert.Equal(winner.Text, (await host.GetAsync(path)).Text);
    }

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task A_batch_delete_takes_mixed_classes(Store store, Mapping mapping)
    {
        await using var host = await SharedHost.PlacesAsync(store, mapping);
        var ids = await SeedAsync(host);

        await host.PostAsync("/places:batchDelete", $$"""{"ids":["{{string.Join("\",\"", ids[..4])}}"]}""")
            .ExpectAsync(204);

        Assert.Equal(["oven"], (await host.GetAsync("/places")).Each("name"));
    }

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task Reclassify_keeps_what_both_classes_share_and_what_the_api_excludes(Store store, Mapping mapping)
    {
        await using var host = await SampleHost.PlacesAsync(store, mapping);
        var id = (await host.CreateAsync(Bodies[2], "/places"))["id"];
        await host.UseAsync(
            (Places.PlacesContext context) =>
            {
                context.Set<Places.Place>().Single().EditorsNote = "kept";
                return context.SaveChangesAsync();
            }
        );

        async Task<string> ReclassifyAsync(string body)
        {
            var answer = await host.PostAsync($"/places/{id}:reclassify", body).ExpectAsync(200);
            Assert.Equal(answer.Text, (await host.GetAsync($"/places/{id}")).Text);
            return answer.Stable();
        }

        Assert.Equal(
            """{"model":"Restaurant","name":"slice","servesPizza":true,"capacity":12}""",
            await ReclassifyAsync("""{"model":"Restaurant"}""")
        );
        // In one table, EF gives the capacity of a bar a column of its own unless it is told otherwise.
        Assert.Equal(
            mapping == Mapping.PerHierarchy
                ? """{"model":"Bar","name":"slice","rating":1}"""
                : """{"model":"Bar","name":"slice","capacity":12,"rating":1}""",
            await ReclassifyAsync("""{"model":"Bar","rating":1}""")
        );
        Assert.Equal(
            """{"model":"Place","name":"plain"}""",
            await ReclassifyAsync("""{"model":"Place","name":"plain"}""")
        );
        Assert.Equal("""{"model":"Pizzeria","name":"plain"}""", await ReclassifyAsync("""{"model":"Pizzeria"}"""));
        var stored = await host.UseAsync((Places.PlacesContext context) => context.Set<Places.Place>().SingleAsync());
        Assert.Equal("kept", stored.EditorsNote);
    }

    [Fact]
    public async Task Each_type_of_field_refuses_what_it_cannot_keep()
    {
        await using var host = await SharedHost.PlacesAsync();

        await host.PostAsync(
                "/places",
                """{"model":"Pizzeria","latitude":91,"openDate":"2030-02-30","logo":"*","editorsNote":"x","oven":"SOLAR","toppings":[1],"slicePrice":"1.005"}"""
            )
            .RefusedAsync("name", "latitude", "openDate", "logo", "editorsNote", "oven", "toppings[0]", "slicePrice");
        await host.PostAsync("/places", """{"model":"Bar","name":"x","licence":"7","rating":"NaN","glassSizes":3}""")
            .RefusedAsync("licence", "rating", "glassSizes");
        await host.PostAsync("/places", """{"class":"Bar","name":"x"}""").RefusedAsync("class");
        await host.GetAsync("/places/7").RefusedAsync("id");
    }

    private static async Task<List<string>> SeedAsync(RestHost host) =>
        [
            .. (await Task.WhenAll(Bodies.Select(body => host.CreateAsync(body, "/places")))).Select(answer =>
                answer["id"]!
            ),
        ];
}
