namespace GrpcAnimals.Tests;

/// <summary>/browse as others write.</summary>
public class BrowseLiveTests : IClassFixture<Chromium>
{
    private const string Names = "tbody tr td:nth-child(4)";

    public BrowseLiveTests() => Chromium.Need();

    [SkippableFact]
    public async Task Two_windows_show_each_others_edits_also_after_a_restart()
    {
        var port = Daemon.FreePort();
        await using var host = await TestHost.StartAsync(Store.Sqlite, options => options with { HttpPort = port });
        await host.SeedAsync("""{"class":"Dog","name":"Rex"}""", """{"class":"Bird","name":"Pip"}""");
        await using var one = await Tab.OpenLiveAsync(host, "browse/#/animals/list");
        await using var other = await Tab.OpenLiveAsync(host, "browse/#/animals/list");
        static async Task RenameAsync(Tab tab, int id, string name)
        {
            await tab.GoAsync($"animals/edit?id={id}");
            await tab.TypeAsync(Tab.Input("name"), name);
            await tab.ClickAsync("Save");
            await tab.ShowsAsync("h1 bdi", name);
            await tab.GoAsync("animals/list");
        }

        await other.ShowsAsync(".live", "Live");
        await RenameAsync(one, 1, "Max");
        await other.ShowsAsync(Names, "Max", "Pip");
        await one.ShowsAsync(".live", "Live");
        await host.RestartAsync();
        await RenameAsync(other, 2, "Tweety");

        await one.ShowsAsync(Names, "Max", "Tweety");
    }

    [SkippableFact]
    public async Task A_table_follows_its_filter_and_keeps_typing_ticks_and_the_keyboard()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync("a b c".Split(' ').Select(name => $$"""{"class":"Dog","name":"{{name}}","age":5}"""));
        await using var tab = await Tab.OpenLiveAsync(host, "browse/#/animals/list?filter=age>1&orderBy=name");
        await tab.ShowsAsync(".live", "Live");
        await tab.TypeAsync("#filter", "half typed");
        await tab.ToggleAsync("[data-id='2'] input");

        await host.CreateAsync("""{"class":"Dog","name":"aa","age":2}""");
        await host.PatchAsync("/animals/3", """{"age":0}""").ExpectAsync(200);

        await tab.ShowsAsync(Names, "a", "aa", "b");
        await tab.ShowsAsync("tr:has(input:focus:checked) td:nth-child(4), #filter", "half typed", "b");
        await tab.CheckAsync("live");

        // A question stays about the rows that it was asked of.
        await tab.ClickAsync("Delete", ".ticked");
        await host.PatchAsync("/animals/1", """{"name":"z"}""").ExpectAsync(200);
        await tab.ShowsAsync(".live", "Paused");
        await tab.ClickAsync("Cancel");
        await tab.ShowsAsync(Names, "aa", "b", "z");
    }

    [SkippableFact]
    public async Task With_no_connection_to_spare_it_still_follows_and_the_rows_in_view_stay_put()
    {
        const string Top = "Math.round(document.querySelector(\"[data-id='30']\").getBoundingClientRect().top)";
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(Enumerable.Range(10, 45).Select(name => $$"""{"class":"Dog","name":"{{name}}"}"""));
        await using var tab = await Tab.OpenLiveAsync(host, "browse/#/animals/row?id=1");
        await tab.Page.EvaluateExpressionAsync(
            "[1, 2, 3].forEach(slot => navigator.locks.request(`watch ${slot}`, () => new Promise(() => {})))"
        );
        await tab.GoAsync("animals/list?orderBy=name&pageSize=50");
        await tab.ShowsAsync(".live", "Live");
        await tab.Page.EvaluateExpressionAsync("document.querySelector(\"[data-id='30']\").scrollIntoView()");
        var top = await tab.Page.EvaluateExpressionAsync<int>(Top);

        await host.CreateAsync("""{"class":"Dog","name":"0"}""");

        await tab.ShowsAsync("tbody tr:first-child th a", "46");
        Assert.InRange(await tab.Page.EvaluateExpressionAsync<int>(Top), top - 1, top + 1);
        Assert.False(await tab.Page.EvaluateExpressionAsync<bool>("scrollY === 0"));
    }

    [SkippableFact]
    public async Task A_rows_page_shows_its_history_as_text()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync("""{"class":"Bird","age":0}""");
        for (var age = 1; age <= 19; age++)
        {
            await host.PatchAsync("/animals/1", $$"""{"age":{{age}}}""").ExpectAsync(200);
        }

        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","tail":"<b>long</b>"}""").ExpectAsync(200);
        await using var tab = await Tab.OpenLiveAsync(host, "browse/#/animals/row?id=1");

        await tab.ShowsAsync(
            ".history tr:nth-child(-n+2) td",
            "2030-01-01 00:00:00 UTC",
            "no name",
            "Changed",
            "class",
            "Bird",
            "Dog",
            "tail",
            "",
            "<b>long</b>"
        );
        await tab.ClickAsync("Older");
        await tab.MentionsAsync(".history", "Created");
        await tab.CheckAsync("history");
    }
}
