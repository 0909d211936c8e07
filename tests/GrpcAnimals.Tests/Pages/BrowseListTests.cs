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
            "tbody tr:nth-child(-n+2) td:nth-child(-n+6):not(.tick)",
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
    public async Task A_wrong_filter_is_pointed_at_and_any_text_is_a_search_that_it_narrows()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(
            """{"class":"Dog","name":"Old Rex","age":9}""",
            """{"class":"Dog","name":"Rex","description":"Not old.","age":1}""",
            """{"class":"Dog","name":"*O'Neil \"AND\\ (a=b) -x"}"""
        );
        await using var tab = await Tab.OpenAsync(
            host,
            "browse/#/animals?class=Dog&search=rex&filter=name:\"🐕\" AND colour = red"
        );

        await tab.ShowsAsync("mark", "colour");
        await tab.MentionsAsync("#filter-problem", "is not a field");
        await tab.CheckAsync("filter-error");

        async Task SearchAsync(string text, string filter = "")
        {
            await tab.TypeAsync("#filter", filter);
            await tab.TypeAsync("#search", text);
            await tab.Page.Keyboard.PressAsync("Enter");
        }

        await SearchAsync("REX old");
        await tab.ShowsAsync(Ids, "1", "2");
        await SearchAsync("\"old rex\"");
        await tab.ShowsAsync(Ids, "1");
        await SearchAsync("rex", "age = 1 OR NOT age:*");
        await tab.ShowsAsync(Ids, "2");
        await SearchAsync("-x (a=b) *o'neil \"AND\\");
        await tab.ShowsAsync(Ids, "3");
        await SearchAsync("*rex");
        await tab.ShowsAsync(".nothing", "No animal matches.");
        await SearchAsync(string.Join(' ', Enumerable.Range(1, 17)));
        await tab.MentionsAsync("#filter-problem", "up to 16 words, and this has 17");
        await tab.ShowsAsync("#search[aria-invalid]:focus", string.Join(' ', Enumerable.Range(1, 17)));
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
        await tab.ShowsAsync(".numbers a", "1", "2", "3");
        await PressAsync([.. (await tab.TextsAsync("thead a, .foot :is(a, input)")).Select(_ => "Tab"), "Enter"]);
        await tab.ShowsAsync(".count, :focus", "11–20 of 23", "Next");
        await PressAsync("Enter");
        await tab.ShowsAsync($"{Ids}, :focus", "21", "22", "23", "Previous");
        await PressAsync("Enter");
        await tab.ShowsAsync(".count", "11–20 of 23");

        await tab.Page.FocusAsync("thead th:last-child a");
        await PressAsync("Tab", "End", "Space", "ArrowUp", "ArrowRight", "ArrowRight", "ArrowUp");
        await tab.ShowsAsync("tr:has(:checked) th, .ticked > span", "20", "1 ticked");
        await tab.CheckAsync("keyboard");
        await PressAsync("Enter");
        await tab.ShowsAsync("h1:focus bdi", "d18");
    }

    [SkippableFact]
    public async Task Pages_have_numbers_and_keep_their_place_with_other_columns_and_from_a_link()
    {
        await using var host = await TestHost.StartAsync();
        await host.Animals.BatchCreateAnimalsAsync(
            new() { Animals = { Enumerable.Repeat(new Animal { Dog = new() }, 73) } }
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals?pageSize=10");
        const string Place = "tbody tr:first-child th, .count, .numbers [aria-current]";
        async Task JumpAsync(string page)
        {
            await tab.TypeAsync("#page-number", page);
            await tab.Page.Keyboard.PressAsync("Enter");
        }

        await tab.ShowsAsync(".numbers > *, .jump span", "1", "2", "…", "8", "of 8");
        await JumpAsync("5");
        await tab.ShowsAsync(".numbers > *", "1", "…", "4", "5", "6", "…", "8");
        await tab.ClickAsync("Next");
        await tab.ShowsAsync(Place, "51", "51–60 of 73", "6");
        await tab.CheckAsync("pages");

        await tab.ClickAsync("Columns");
        await tab.ClickAsync("description");
        await tab.ShowsAsync("#sort-description, .count", "description", "51–60 of 73");
        await tab.Page.ReloadAsync();
        await tab.ClickAsync("Previous");
        await tab.ShowsAsync(Place, "41", "41–50 of 73", "5");
        await tab.MentionsAsync("[data-tool=curl]", "skip=40");
        await JumpAsync("99");
        await tab.ShowsAsync(Place, "71", "71–73 of 73", "8");
        await tab.GoAsync("animals?pageSize=10&before=200");
        await tab.ShowsAsync(".nothing, .count", "The list ends before this page.", "0 rows of 73");
        await tab.ClickAsync("Page 1");
        await tab.ShowsAsync(Place, "1", "1–10 of 73", "1");
    }

    [SkippableFact]
    public async Task A_service_without_skip_totals_and_batches_is_paged_from_the_start_and_offers_none_of_them()
    {
        await using var host = await ShopTests.StartAsync();
        foreach (var amount in Enumerable.Range(1, 5))
        {
            await host.CreateAsync($$"""{"class":"Card","amount":{{amount}}}""", "/payments");
        }

        await using var tab = await Tab.OpenAsync(host, "browse/#/payments?pageSize=2&before=4");
        await tab.ShowsAsync($"{Ids}, .foot a", "8", "First", "Previous");
        await tab.ClickAsync("Previous");
        await tab.ShowsAsync($"{Ids}, .foot a", "6", "7", "First", "Previous", "Next");
        await tab.ShowsAsync(".tick, .tabs, .jump");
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
