using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>/browse on a guest's model, with every kind of key, value and relation, in Chromium.</summary>
public class BrowseModelTests : IClassFixture<Chromium>
{
    private const string Harbour = """
        {"class":"Painting","id":9007199254740993,"name":"Harbour","risks":["LIGHT"],"barcode":9007199254740995,
        "years":[1999,2004],"notes":["a"],"ratings":{"__proto__":1},"price":{"amount":"9.5","currency":"CHF"},
        "origin":{"city":"Bern","street":"a\r\nb","spot":{"north":46}},"parts":[{"name":"frame","count":1}],
        "makerId":"..","shelfId":"hall/a,2","tagIds":[1],"loans":[{"start":"2030-01-01","days":3}]}
        """;

    public BrowseModelTests() => Chromium.Need();

    [SkippableFact]
    public async Task Links_lead_along_each_relation_whatever_the_ids_are()
    {
        await using var host = await StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse");

        await tab.ClickAsync("Harbour");
        await tab.MentionsAsync("dd", "9007199254740995");
        await tab.CheckAsync("museum-row");
        await tab.ClickAsync("North Studio");
        await tab.ShowsAsync("h1", "North Studio");
        await tab.ClickAsync("See all");
        await tab.ShowsAsync(".scope bdi, tbody th", "North Studio", "9007199254740993");
        Assert.Single((await tab.RunLineAsync("curl"))["items"]!.AsArray());
        await tab.CheckAsync("museum-list");
        await tab.ClickAsync("Harbour");
        await tab.ClickAsync("Top shelf");
        await tab.ShowsAsync("h1", "Top shelf");
        await tab.ClickAsync("Harbour");
        await tab.ClickAsync("oak");
        await tab.ShowsAsync("h1", "oak");
        await tab.ClickAsync("Harbour");
        await tab.ClickAsync("New loan");
        await tab.ShowsAsync(Tab.Input("itemId"), "9007199254740993");

        await tab.ClickAsync("Makers");
        await tab.ClickAsync("North Studio");
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Change these rows too");
        await tab.ClickAsync("Delete");
        await tab.MentionsAsync(".nothing", "There are no makers yet.");
    }

    [SkippableTheory]
    [InlineData("page")]
    [InlineData("curl")]
    [InlineData("grpcurl")]
    public async Task An_edit_changes_values_lists_and_links_and_nothing_else(string by)
    {
        const string Path = "/items/9007199254740993";
        await using var host = await StartAsync();
        await using var expected = await StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/items/edit?id=9007199254740993");

        await tab.ClickAsync("DAMP");
        await tab.ChooseAsync(Tab.Input("state"), "LENT");
        await tab.ChooseAsync(Tab.Input("isInsured"), "false");
        await tab.TypeAsync(Tab.Input("barcode"), "9007199254740997");
        await tab.TypeAsync(Tab.Input("talkTime"), "09:30:00.5");
        await tab.ClickAsync("Remove years 1");
        await tab.ClickAsync("Add to notes");
        await tab.TypeAsync(":focus", "c");
        await tab.ClickAsync("Add to ratings");
        await tab.TypeAsync(":focus", "constructor");
        await tab.TypeAsync(":focus + input", "2");
        await tab.TypeAsync(Tab.Input("price.amount"), "12.25");
        await tab.TypeAsync(Tab.Input("origin.street"), "");
        await tab.ClickAsync("Add to parts");
        await tab.TypeAsync(":focus", "glass");
        await tab.ClickAsync("Remove tagIds 1");
        await tab.ClickAsync("Add to restorerIds");
        await tab.TypeAsync(":focus", "north");
        await tab.ShowsAsync($"{Tab.Field("restorerIds")} option", "North Studio");
        await tab.TypeAsync(":focus", "..");
        await (by == "page" ? tab.ClickAsync("Save") : tab.RunLineAsync(by));
        await tab.ShowsAsync("h1 bdi", by == "page" ? "Harbour" : "Edit Harbour");

        await expected
            .PatchAsync(
                Path,
                """
                {"risks":["LIGHT","DAMP"],"state":"LENT","isInsured":false,"barcode":9007199254740997,"talkTime":"09:30:00.5",
                "years":[2004],"notes":["a","c"],"ratings":{"__proto__":1,"constructor":2},"price":{"amount":"12.25"},
                "origin":{"street":null},"parts":[{"name":"frame","count":1},{"name":"glass"}],"tagIds":[],"restorerIds":[".."]}
                """
            )
            .ExpectAsync(200);
        var (wanted, stored) = ((await expected.GetAsync(Path)).Stable(), (await host.GetAsync(Path)).Stable());
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(wanted), JsonNode.Parse(stored)), $"{wanted}\n{stored}");
    }

    [SkippableFact]
    public async Task An_error_inside_a_value_or_a_list_stands_beside_its_part()
    {
        await using var host = await StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/items/new");

        await tab.ClickAsync("Bust");
        await tab.ShowsAsync("form h2", "Bust", "Sculpture", "Item");
        await tab.ShowsAsync(".group > .field > .name:has(.required)", "id required", "name required");
        await tab.TypeAsync(Tab.Input("id"), "2");
        await tab.TypeAsync(Tab.Input("name"), "Head");
        await tab.TypeAsync(Tab.Input("origin.spot.north"), "91");
        await tab.ClickAsync("Add to parts");
        await tab.ClickAsync("Add to ratings");
        await tab.ClickAsync("Add to ratings");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync($"{Tab.Field("ratings.[1]")} .problem", "This key is there twice.");
        await tab.ClickAsync("Remove ratings 2");
        await tab.ClickAsync("Remove ratings 1");
        await tab.ClickAsync("Create");

        await tab.MentionsAsync($"{Tab.Field("origin.spot.north")} .problem", "from -90 to 90");
        await tab.MentionsAsync($"{Tab.Field("origin.city")} .problem", "is required");
        await tab.MentionsAsync($"{Tab.Field("parts.[0].name")} .problem", "is required");
        await tab.CheckAsync("museum-create");
    }

    [SkippableFact]
    public async Task An_emptied_field_never_becomes_its_default_and_a_name_becomes_its_id()
    {
        await using var host = await StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/items/edit?id=9007199254740993");

        await tab.ShowsAsync($"{Tab.Field("state")} option", "STORED", "SHOWN", "LENT");
        await tab.TypeAsync(Tab.Input("origin.spot.east"), "1");
        await tab.TypeAsync(Tab.Input("origin.spot.north"), "");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync($"{Tab.Field("origin.spot.north")} .problem", "This needs a value.");
        await tab.TypeAsync(":focus", "5");
        await tab.TypeAsync(Tab.Input("origin.street"), "a\nb!");
        await host.CreateAsync("""{"id":"s","name":"South"}""", "/makers");
        await tab.TypeAsync(Tab.Input("makerId"), "South");
        await tab.ShowsAsync($"{Tab.Field("makerId")} option", "South");
        await tab.ClickAsync("Save");

        await tab.ShowsAsync("h1 bdi", "Harbour");
        var saved = await host.GetAsync("/items/9007199254740993");
        Assert.Equal(("s", "a\r\nb!"), (saved["makerId"], (string?)saved.Json["origin"]!["street"]));

        await tab.ClickAsync("Edit");
        await tab.ClickAsync("Clear origin");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync("h1 bdi", "Harbour");
        Assert.Null((await host.GetAsync("/items/9007199254740993"))["origin"]);
    }

    [SkippableFact]
    public async Task Where_a_service_has_only_put_an_empty_field_does_not_take_its_initial_value()
    {
        static WebApplication Build(string[] args, Action<DbContextOptionsBuilder> database)
        {
            var app = AwkwardApp.Build<Awkward.Plain>(Store.Sqlite, null)(args, database);
            app.MapHierarchyBrowser();
            return app;
        }

        await using var host = await SampleHost.StartAsync(Build, Store.Sqlite);
        await host.CreateAsync("""{"class":"Bird","name":"a","wing":"big"}""");
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/edit?id=1");
        await tab.ShowsAsync(Tab.Input("wing"), "big");
        await tab.Page.EvaluateExpressionAsync(
            "import(new URL('schema.js', document.querySelector('script[type=module]').src)).then(({ model }) => model.resources.forEach(own => own.routes = own.routes.filter(route => route.verb != 'PATCH')))"
        );

        foreach (var (field, text, title) in new[] { ("wing", "", "a"), ("name", "b", "b") })
        {
            await tab.TypeAsync(Tab.Input(field), text);
            await tab.MentionsAsync("body", "PUT");
            await tab.ClickAsync("Save");
            await tab.ShowsAsync("h1 bdi", title);

            Assert.Null((await host.GetAsync("/animals/1"))["wing"]);
            await tab.ClickAsync("Edit");
        }
    }

    private static async Task<SampleHost> StartAsync()
    {
        var host = await MuseumApp.StartAsync();
        await host.CreateAsync("""{"id":"..","name":"North Studio"}""", "/makers");
        await host.CreateAsync("""{"room":"hall/a","place":2,"label":"Top shelf"}""", "/shelves");
        await host.CreateAsync("""{"name":"oak"}""", "/tags");
        await host.CreateAsync(Harbour, "/items");
        return host;
    }
}
