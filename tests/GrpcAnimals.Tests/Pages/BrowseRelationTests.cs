namespace GrpcAnimals.Tests;

/// <summary>What /browse does with the rows that another refers to or is linked with, in Chromium.</summary>
public class BrowseRelationTests : IClassFixture<Chromium>, IClassFixture<SharedMuseum>
{
    private readonly SampleHost _host;

    public BrowseRelationTests(SharedMuseum museum)
    {
        Chromium.Need();
        _host = museum.Host;
    }

    [SkippableFact]
    public async Task A_delete_names_and_leads_to_all_that_it_would_change_and_does_no_more_than_it_named()
    {
        await CreateAsync("/makers", """{"id":"old","name":"Old"}""", """{"id":"mender","name":"Mender"}""");
        await CreateAsync("/makers", [.. "abc".Select(id => $$"""{"id":"{{id}}","teacherId":"old"}""")]);
        await CreateAsync(
            "/items",
            """{"class":"Painting","id":10,"name":"Dawn","makerId":"old","restorerIds":["old","mender"]}"""
        );
        await using var tab = await Tab.OpenAsync(_host, "browse/#/makers/row?id=mender");

        await tab.ClickAsync("Items by restorerIds");
        await tab.ShowsAsync(".scope bdi, tbody th", "Mender", "10");
        await tab.ClickAsync("Mender");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(".others :is(li, label)", "1 item would lose a link in restorerIds.");
        await tab.ClickAsync("Cancel");

        await tab.GoAsync("makers/row?id=old");
        await tab.ShowsAsync("h1", "Old");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(
            ".effects li, dialog button:disabled",
            "1 item would lose its makerId.",
            "3 makers would lose their teacherId.",
            "1 item would lose a link in restorerIds.",
            "Delete"
        );
        await tab.ClickAsync("From a terminal");
        await tab.CheckAsync("effects");
        await tab.ClickAsync("3 makers");
        await tab.ShowsAsync("dialog, tbody th", "a", "b", "c");

        await tab.GoAsync("makers/row?id=old");
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Change these rows too");
        await CreateAsync("/makers", """{"id":"d","teacherId":"old"}""");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(".effects a, dialog :checked", "1 item", "4 makers", "1 item");
        await _host.GetAsync("/makers/old").ExpectAsync(200);
        await tab.ClickAsync("Change these rows too");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(".toast", "Deleted Old.");
        Assert.Null((await _host.GetAsync("/makers/d"))["teacherId"]);

        // An item's delete has neither an etag nor force.
        await tab.GoAsync("items/row?id=10");
        await _host.PatchAsync("/items/10", """{"state":"LENT"}""").ExpectAsync(200);
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");
        await tab.MentionsAsync("dialog .notice", "Someone has changed it");
        await tab.ClickAsync("Cancel");
        await CreateAsync("/loans", """{"itemId":10,"start":"2030-01-01"}""");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(
            ".others :is(li, label, p), dialog button:disabled",
            "1 loan would be removed for good, by its itemId.",
            "1 maker would lose a link.",
            "Move or delete them first.",
            "Delete"
        );
    }

    [SkippableFact]
    public async Task A_list_sorts_by_a_part_and_by_the_names_that_a_column_shows()
    {
        await CreateAsync("/makers", """{"id":"s1","name":"Zed"}""", """{"id":"s2","name":"Abe"}""");
        await CreateAsync(
            "/items",
            """{"class":"Bust","id":21,"name":"sorted","makerId":"s1","price":{"amount":"10","currency":"EUR"}}""",
            """{"class":"Bust","id":22,"name":"sorted","makerId":"s2","price":{"amount":"9","currency":"EUR"}}"""
        );
        await using var tab = await Tab.OpenAsync(_host, "browse/#/items?filter=name=sorted&columns=makerId,price");

        await tab.ClickAsync("makerId", "thead");
        await tab.ShowsAsync("#choose-orderBy, [aria-sort=ascending], td a", "maker.name", "makerId", "Abe", "Zed");
        await tab.ClickAsync("Descending");
        await tab.ShowsAsync("[aria-sort=descending], td a", "makerId", "Zed", "Abe");
        await tab.ChooseAsync("#choose-orderBy", "price.amount");
        await tab.ShowsAsync("[aria-sort=ascending], tbody th", "price", "22", "21");

        foreach (
            var key in await tab.Page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelector('#choose-orderBy').options].map(option => option.value)"
            )
        )
        {
            // The token is refused after the order has been read, and before any query is made.
            Assert.Equal(["pageToken"], (await _host.GetAsync($"/items?orderBy={key}&pageToken=x")).ViolatedFields);
        }
    }

    [SkippableFact]
    public async Task A_name_becomes_its_id_at_once_in_any_case_and_two_that_match_are_offered()
    {
        await CreateAsync(
            "/makers",
            """{"id":"t1","name":"Twin"}""",
            """{"id":"t2","name":"twin"}""",
            """{"id":"t3","name":"Twins"}"""
        );
        await CreateAsync("/items", """{"class":"Bust","id":30,"name":"Émile"}""");
        await using var tab = await Tab.OpenAsync(_host, "browse/#/loans/new");

        await tab.TypeAsync(Tab.Input("itemId"), "nobody");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync(".problem span", "No item was found with this name.");
        await tab.TypeAsync(Tab.Input("itemId"), "éMILE");
        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.ShowsAsync(".reference :is(input, bdi)", "30", "Émile");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync(".problem span", "start is required.");

        await tab.GoAsync("items/edit?id=30");
        await tab.TypeAsync(Tab.Input("makerId"), "TWIN");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync(
            ".matches button, .problem span",
            "Twin (id t1)",
            "twin (id t2)",
            "Choose which one you mean."
        );
        await tab.CheckAsync("matches");
        await tab.ClickAsync("twin (id t2)");
        await tab.TypeAsync(Tab.Input("foundryId"), "twins");
        await tab.Page.Keyboard.PressAsync("Enter");

        await tab.ShowsAsync("h1 bdi", "Émile");
        var saved = await _host.GetAsync("/items/30");
        Assert.Equal(("t2", "t3"), (saved["makerId"], saved["foundryId"]));
    }

    [SkippableFact]
    public async Task An_item_that_owns_values_is_reclassified_and_loses_only_what_was_listed()
    {
        await CreateAsync("/makers", """{"id":"r","name":"Restorer"}""");
        await CreateAsync(
            "/items",
            """{"class":"Painting","id":40,"name":"Dusk","medium":"oil","restorerIds":["r"],"origin":{"city":"Bern"},"parts":[{"name":"frame"}]}"""
        );
        await using var tab = await Tab.OpenAsync(_host, "browse/#/items/row?id=40");

        await tab.ClickAsync("Reclassify");
        await tab.ClickAsync("Bust");
        await tab.TypeAsync(Tab.Input("sitter"), "Ann");
        await tab.ShowsAsync(".loss > ul > li", "medium: oil", "restorerIds: Restorer");
        await tab.TypeAsync(Tab.Input("origin.street"), "Main");
        await tab.ClickAsync("Reclassify", "form");

        await tab.ShowsAsync("h1 .badge", "Bust");
        var saved = await _host.GetAsync("/items/40");
        Assert.Equal(
            ("Ann", """{"city":"Bern","street":"Main"}""", """[{"name":"frame"}]"""),
            (saved["sitter"], saved.Json["origin"]!.ToJsonString(), saved.Json["parts"]!.ToJsonString())
        );
    }

    [SkippableFact]
    public async Task A_new_row_keeps_the_link_of_its_list_and_links_that_are_too_many_are_told_of_and_left_alone()
    {
        var tag = (await _host.CreateAsync("""{"name":"many"}""", "/tags"))["id"];
        var items = Enumerable
            .Range(1000, 1000)
            .Select(id => $$"""{"class":"Bust","id":{{id}},"name":"b","tagIds":[{{tag}}]}""");
        await _host.PostAsync("/items:batchCreate", $$"""{"items":[{{string.Join(',', items)}}]}""").ExpectAsync(200);
        await using var tab = await Tab.OpenAsync(_host, $"browse/#/items?tagId={tag}&pageSize=10");

        await tab.ClickAsync("New item");
        await tab.TypeAsync(Tab.Input("id"), "50");
        await tab.TypeAsync(Tab.Input("name"), "last");
        await tab.ClickAsync("Create");
        await tab.ClickAsync("many");
        await tab.MentionsAsync("main", "These are the first 10.");
        await tab.ClickAsync("Tags", "header");
        await tab.MentionsAsync("td", "more than 1,000 links");

        await tab.GoAsync($"tags/edit?id={tag}");
        await tab.ShowsAsync(".field > .name, .kept li", "name required", "itemIds: more than 1,000 links");
        await tab.TypeAsync(Tab.Input("name"), " ");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".problem span", "This needs a value.");

        // A maker has no field for the paintings that it restored.
        await tab.GoAsync("makers?paintingId=50");
        await tab.ShowsAsync(".heading :is(h1, a)", "Makers", "Rows", "Summary");

        await tab.GoAsync("makers/row?id=a%0Ab");
        await tab.ShowsAsync(".notice p", "There is no maker a↵b.");
    }

    private async Task CreateAsync(string path, params string[] rows)
    {
        foreach (var row in rows)
        {
            await _host.CreateAsync(row, path);
        }
    }
}
