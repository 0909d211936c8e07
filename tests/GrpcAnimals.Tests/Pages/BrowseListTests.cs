namespace GrpcAnimals.Tests;

/// <summary>The tables of /browse, in Chromium.</summary>
public class BrowseListTests : IClassFixture<Chromium>
{
    private const string Ids = "tbody th a";

    public BrowseListTests() => Chromium.Need();

    [SkippableFact]
    public async Task The_root_leads_to_a_table_with_each_classs_own_fields_that_sorts_filters_and_keeps_its_view()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(
            """{"class":"Bird","name":"Pip","age":3,"wing":"big"}""",
            """{"class":"Dog","name":"Rex","age":10,"tail":"long","status":"RESERVED"}""",
            """{"class":"Dog","name":"Ada","age":1,"description":"Shy."}"""
        );
        await using var tab = await Tab.OpenAsync(host, "");

        await tab.ShowsAsync("thead th", "id", "class", "name", "wingBird", "tailDog", "age", "status", "createTime");
        await tab.ShowsAsync(
            "tbody tr:nth-child(-n+2) td:nth-child(-n+5)",
            "Bird",
            "Pip",
            "big",
            "",
            "Dog",
            "Rex",
            "",
            "long"
        );
        await tab.CheckAsync("list");

        await tab.ClickAsync("age", "thead");
        await tab.ShowsAsync(Ids, "3", "1", "2");
        await tab.TypeAsync("#filter", "age > 0");
        await tab.ClickAsync("age", "thead");
        await tab.ShowsAsync($"#filter, {Ids}", "age > 0", "2", "1", "3");
        await tab.ChooseAsync("#choose-class", "Dog");
        await tab.ShowsAsync(Ids, "2", "3");
        await tab.TypeAsync("#filter", "age < 2 OR name = 'Pip'");
        await tab.Page.ClickAsync("#apply");
        await tab.ShowsAsync(Ids, "3");
        await tab.ClickAsync("Columns");
        await tab.ClickAsync("description");
        await tab.MentionsAsync("tbody", "Shy.");

        await tab.Page.ReloadAsync();
        await tab.MentionsAsync("tbody", "Shy.");
        await tab.ShowsAsync("#filter, #choose-class, [aria-sort=descending]", "age < 2 OR name = 'Pip'", "Dog", "age");
        Assert.Equal("Ada", (string?)(await tab.RunLineAsync("curl"))["animals"]!.AsArray().Single()!["name"]);
        Assert.Equal("Ada", (string?)(await tab.RunLineAsync("grpcurl"))["animals"]!.AsArray().Single()!["name"]);

        await tab.ClickAsync("Animals", "header");
        await tab.ShowsAsync(Ids, "1", "2", "3");
        await tab.ChooseAsync("#choose-query", "reserved");
        await tab.ShowsAsync(Ids, "2");
        await tab.Page.EvaluateExpressionAsync("history.back()");
        await tab.ShowsAsync(Ids, "1", "2", "3");
    }

    [SkippableFact]
    public async Task A_wrong_filter_is_pointed_at_and_bare_words_are_offered_as_a_search()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync("""{"class":"Dog","name":"Old Rex"}""");
        await using var tab = await Tab.OpenAsync(
            host,
            "browse/#/animals?class=Dog&filter=name:\"🐕\" AND colour = red"
        );

        await tab.ShowsAsync("mark", "colour");
        await tab.MentionsAsync("#filter-problem", "is not a field");
        await tab.CheckAsync("filter-error");

        await tab.TypeAsync("#filter", "old rex");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ClickAsync("name:\"old rex\"");
        await tab.ShowsAsync(Ids, "1");
    }

    [SkippableFact]
    public async Task The_keyboard_alone_pages_on_and_back_and_opens_a_row_in_few_presses()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(Enumerable.Range(1, 23).Select(id => $$"""{"class":"Dog","name":"d{{id}}"}"""));
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals?pageSize=10");
        async Task PressAsync(params string[] keys)
        {
            foreach (var key in keys)
            {
                await tab.Page.Keyboard.PressAsync(key);
            }
        }

        await tab.ShowsAsync(".count", "1–10 of 23");
        await tab.Page.FocusAsync("#sort-id");
        await PressAsync("Enter");
        await tab.ShowsAsync("[aria-sort] :focus", "id");
        await PressAsync([.. (await tab.TextsAsync("thead a")).Select(_ => "Tab"), "Tab", "Enter"]);
        await tab.ShowsAsync(".count, :focus", "11–20 of 23", "Next");
        await PressAsync("Enter");
        await tab.ShowsAsync($"{Ids}, :focus", "21", "22", "23", "Previous");
        await PressAsync("Enter");
        await tab.ShowsAsync(".count", "11–20 of 23");

        await tab.Page.FocusAsync("thead th:last-child a");
        await PressAsync("Tab", "End", "ArrowUp", "ArrowRight", "ArrowUp");
        await tab.CheckAsync("keyboard");
        await PressAsync("Enter");
        await tab.ShowsAsync("h1:focus bdi", "d18");
    }

    [SkippableFact]
    public async Task A_page_keeps_its_place_and_its_way_back_with_other_columns_and_from_a_link()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(Enumerable.Repeat("""{"class":"Dog"}""", 23));
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals?pageSize=10");
        await tab.ClickAsync("Next");
        await tab.ShowsAsync(".count", "11–20 of 23");
        await tab.ClickAsync("Next");
        await tab.ShowsAsync(".count", "21–23 of 23");

        await tab.ClickAsync("Columns");
        await tab.ClickAsync("description");
        await tab.ShowsAsync("#sort-description, .count, .foot a", "description", "21–23 of 23", "First", "Previous");
        await tab.Page.ReloadAsync();
        await tab.ClickAsync("Previous");
        await tab.ShowsAsync("tbody tr:first-child th, .count", "11", "11–20 of 23");
        await tab.ClickAsync("Previous");
        await tab.ShowsAsync("tbody tr:first-child th, .count, .foot a", "1", "1–10 of 23", "Next");
    }

    [SkippableFact]
    public async Task Users_text_stays_text_in_the_page_and_in_the_lines_to_copy()
    {
        const string Text = "<img src=x onerror=alert(1)> it's $(echo a) `b` \"c\" \\ \u001b[2J \u202e";
        await using var host = await TestHost.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/new");

        await tab.TypeAsync(Tab.Input("name"), Text);
        Assert.DoesNotMatch("[\u001b\u202e]", string.Concat(await tab.TextsAsync("code")));
        Assert.Equal(Text, (string?)(await tab.RunLineAsync("curl"))["name"]);
        Assert.Equal(Text, (string?)(await tab.RunLineAsync("grpcurl"))["name"]);
        await tab.ClickAsync("Create");
        await tab.ShowsAsync("h1 bdi", Text);
        await tab.ClickAsync("Animals", "header");

        await tab.ShowsAsync("td a", Text, Text, Text);
        await tab.ShowsAsync("main img");
    }
}
