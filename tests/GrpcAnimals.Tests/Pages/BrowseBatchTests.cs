using GrpcAnimals.Tests.Ledger;

namespace GrpcAnimals.Tests;

/// <summary>Rows that are ticked in /browse, and edited or deleted together, in Chromium.</summary>
public class BrowseBatchTests : IClassFixture<Chromium>, IClassFixture<SharedAnimals>
{
    private const string All = "Tick all on this page";
    private readonly TestHost _host;

    public BrowseBatchTests(SharedAnimals animals)
    {
        Chromium.Need();
        _host = animals.Host;
    }

    [SkippableFact]
    public async Task Chosen_fields_are_set_or_cleared_in_the_rows_that_have_them_and_errors_name_their_rows()
    {
        await SeedAsync(
            """{"class":"Dog","name":"set Ada","tail":"long","description":"Shy."}""",
            """{"class":"Bird","name":"set Pip","wing":"big","description":"Loud."}""",
            """{"class":"Dog","name":"set Rex","listStartTime":"2040-01-01T00:00:00Z"}""",
            """{"class":"Dog","name":"set Zoe","age":1}"""
        );
        await using var tab = await Tab.OpenAsync(_host, "browse/#/animals?search=set&pageSize=2");
        await TickAsync(tab, All);
        await tab.ClickAsync("Next");
        await TickAsync(tab, "Tick set Rex");
        await tab.ShowsAsync(".ticked > span", "3 ticked, 2 not on this page");
        await tab.CheckAsync("ticked");

        await EditAsync(tab, "age", "dog.tail", "description", "list_end_time");
        await tab.TypeAsync(Tab.Input("age"), "999");
        await TickAsync(tab, "Clear description");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync("[data-step=tail] .problem", "Enter a value, or choose to clear it.");
        await tab.TypeAsync(Tab.Input("tail"), "curly");
        await tab.Page.EvaluateFunctionAsync(
            "input => document.querySelector(input).value = '2035-01-01T00:00'",
            Tab.Input("listEndTime")
        );
        await tab.ClickAsync("Save");
        await tab.MentionsAsync(".fault", "set Ada, set Pip, and set Rex: age must");
        await tab.MentionsAsync("[data-step=age] .problem", "age must");
        await tab.TypeAsync(Tab.Input("age"), "7");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".fault strong", "set Rex: ");
        await tab.CheckAsync("batch");
        await tab.ClickAsync("Leave it out");

        // Typing survives a visit to another view, and a lost answer stores nothing twice.
        await tab.ClickAsync("Shelters");
        await tab.ShowsAsync("h1", "Shelters");
        await tab.Page.EvaluateExpressionAsync("history.back()");
        await tab.LoseNextAnswerAsync("POST");
        await tab.ClickAsync("Save");
        await tab.MentionsAsync(".notice", "Trying again is safe");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".count, .ticked > span, .toast", "", "3–4 of 4", "Saved 2 animals.");
        Assert.Equal(["7 curly", "7 big", "", "1"], await ReadAsync("set", "age", "tail", "wing", "description"));
    }

    [SkippableFact]
    public async Task Anothers_change_is_overwritten_only_where_the_user_chooses_and_the_lines_do_the_same()
    {
        var ids = await SeedAsync([
            .. "ABCD".Select(name => $$"""{"class":"Dog","name":"clash {{name}}","age":1,"description":"x"}"""),
        ]);
        await using var tab = await Tab.OpenAsync(_host, "browse/#/animals?search=clash");
        await TickAsync(tab, All);
        await EditAsync(tab, "age", "description");
        await tab.TypeAsync(Tab.Input("age"), "5");
        await TickAsync(tab, "Clear description");
        await _host.PatchAsync($"/animals/{ids[0]}", """{"age":2}""").ExpectAsync(200);
        await _host.PatchAsync($"/animals/{ids[1]}", """{"age":3}""").ExpectAsync(200);
        await _host.PatchAsync($"/animals/{ids[2]}", """{"tail":"theirs"}""").ExpectAsync(200);
        await _host.DeleteAsync($"/animals/{ids[3]}").ExpectAsync(204);

        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".clash :is(legend, .value)", "clash A: age", "2", "5", "clash B: age", "3", "5");
        await tab.Page.ClickAsync("[name=clash-0][value=theirs]");
        await tab.Page.ClickAsync("[name=clash-1][value=mine]");
        await tab.ClickAsync("Use these");
        await tab.MentionsAsync(".notice:focus", "deleted, or hidden from you, clash D");
        await tab.ShowsAsync(
            $"h1, {Tab.Input("age")}, .spared",
            "Edit 3 animals",
            "5",
            "age stays as it is in clash A."
        );
        Assert.Equal(["2 x", "3 x", "1 theirs x"], await ReadAsync("clash", "age", "tail", "description"));

        await tab.RunLineAsync("grpcurl");
        Assert.Equal(["2", "5", "5 theirs"], await ReadAsync("clash", "age", "tail", "description"));
        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".toast", "Saved 3 animals.");
    }

    [SkippableFact]
    public async Task A_delete_waits_if_a_row_has_changed_and_deleted_rows_can_be_removed_for_good()
    {
        var ids = await SeedAsync([.. "ABC".Select(name => $$"""{"class":"Dog","name":"gone {{name}}"}""")]);
        await using var tab = await Tab.OpenAsync(_host, "browse/#/animals?search=gone&showDeleted=true");
        await TickAsync(tab, "Tick gone A");
        await TickAsync(tab, "Tick gone B");
        await _host.PatchAsync($"/animals/{ids[1]}", """{"description":"Found."}""").ExpectAsync(200);

        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(
            "dialog :is(h2, form > p)",
            "Delete 2 animals?",
            "gone A and gone B",
            "Each can be undeleted later."
        );
        await tab.ClickAsync("Delete");
        await tab.MentionsAsync("dialog .notice", "Someone has changed gone B meanwhile. Nothing is deleted yet.");
        Assert.Equal(3, (await ReadAsync("gone")).Count);
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("tr.deleted td a", "gone A", "gone B");

        await TickAsync(tab, "Tick gone A");
        await tab.ClickAsync("Delete for good");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("tbody td a", "gone B", "gone C");
    }

    [SkippableFact]
    public async Task A_delete_names_what_all_its_rows_change_together_and_a_value_is_edited_part_by_part()
    {
        await using var host = await MuseumApp.StartAsync();
        await host.PostAsync("/makers:batchCreate", """{"makers":[{"id":"a"},{"id":"b"}]}""");
        await host.PostAsync(
            "/makers:batchCreate",
            """{"makers":[{"id":"c","teacherId":"a"},{"id":"d","teacherId":"b"}]}"""
        );
        await host.PatchAsync("/makers/b", """{"teacherId":"a"}""").ExpectAsync(200);
        await host.CreateAsync(
            """{"class":"Bust","id":1,"name":"One","price":{"amount":"1","currency":"EUR"},"origin":{"city":"Bern","street":"High"}}""",
            "/items"
        );
        await host.CreateAsync(
            """{"class":"Painting","id":2,"name":"Two","price":{"amount":"2","currency":"USD"}}""",
            "/items"
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/items");

        await TickAsync(tab, All);
        await EditAsync(tab, "price.currency", "origin.street");
        await tab.TypeAsync("[data-step='price.currency'] input", "CHF");
        await TickAsync(tab, "Clear origin.street");
        await tab.CheckAsync("batch-parts");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".toast", "Saved 2 items.");
        var items = (await host.GetAsync("/items")).Json["items"]!.AsArray();
        Assert.Equal(
            ["1 CHF {\"city\":\"Bern\"}", "2 CHF "],
            items.Select(item =>
                $"{item!["price"]!["amount"]} {item["price"]!["currency"]} {item["origin"]?.ToJsonString()}"
            )
        );

        await tab.ClickAsync("Makers", "header");
        await TickAsync(tab, "Tick Maker a");
        await TickAsync(tab, "Tick Maker b");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(".effects li, dialog button:disabled", "2 makers would lose their teacherId.", "Delete");
        await tab.ClickAsync("Change these rows too");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("tbody th", "c", "d");
    }

    [SkippableFact]
    public async Task Bytes_that_a_list_leaves_out_are_neither_shown_as_unset_nor_wiped_and_its_etags_hide_no_clash()
    {
        await using var host = await LedgerApp.StartAsync(
            Store.GuestSqlite,
            [
                new Sale
                {
                    Id = 1,
                    Scan = [1, 2, 3],
                    Customer = new()
                    {
                        Id = 1,
                        Home = new() { Photo = [4] },
                    },
                },
            ]
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/customers?columns=home,papers");
        await tab.ShowsAsync("td .dim", " photo not loaded", "not loaded");
        await tab.GoAsync("entries?columns=scan");
        await tab.ShowsAsync("tbody td:last-child", "not loaded");

        await TickAsync(tab, All);
        await tab.ShowsAsync(".ticked :is(a, button)", "Edit", "Untick");
        await EditAsync(tab, "name");
        await tab.TypeAsync(Tab.Input("name"), "Mine");
        await host.PatchAsync("/entries/1", """{"name":"Theirs"}""").ExpectAsync(200);
        await tab.ClickAsync("Save");
        await tab.ClickAsync("Yours");
        await tab.ClickAsync("Use these");
        await tab.MentionsAsync(".notice:focus", "Save again");
        await tab.ClickAsync("Save");

        await tab.ShowsAsync(".toast", "Saved 1 entry.");
        var stored = await host.GetAsync("/entries/1");
        Assert.Equal(("Mine", "AQID"), (stored["name"], stored["scan"]));
    }

    private static Task TickAsync(Tab tab, string label) => tab.ToggleAsync($"[aria-label='{label}']");

    private static async Task EditAsync(Tab tab, params string[] fields)
    {
        await tab.ClickAsync("Edit");
        foreach (var field in fields)
        {
            await tab.ToggleAsync($".group [value='{field}']");
        }
    }

    private async Task<List<string>> SeedAsync(params string[] animals) =>
        [
            .. (
                await _host
                    .PostAsync("/animals:batchCreate", $$"""{"animals":[{{string.Join(',', animals)}}]}""")
                    .ExpectAsync(200)
            )
                .Each("id")
                .OfType<string>(),
        ];

    /// <summary>For each animal that has a word, those of some fields that are set.</summary>
    private async Task<List<string>> ReadAsync(string word, params string[] fields) =>
        [
            .. (await _host.GetAsync($"/animals?view=FULL&filter={word}")).Json["animals"]!
                .AsArray()
                .Select(animal => string.Join(' ', fields.Select(field => animal![field]).OfType<JsonNode>())),
        ];
}
