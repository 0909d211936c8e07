using GrpcAnimals.Tests.Archive;

namespace GrpcAnimals.Tests;

/// <summary>/browse when another changes the row meanwhile, an answer is slow or lost, or the caller changes.</summary>
public class BrowseRaceTests : IClassFixture<Chromium>
{
    public BrowseRaceTests() => Chromium.Need();

    [SkippableFact]
    public async Task Where_two_changed_one_field_both_values_are_shown_and_each_is_chosen()
    {
        await using var host = await TestHost.StartAsync();
        await host.SeedAsync(
            """{"class":"Dog","name":"Rex","age":3,"tail":"long","description":"a\r\nb","listEndTime":"2031-01-01T00:00:00.123456Z"}"""
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/edit?id=1");
        await tab.TypeAsync(Tab.Input("name"), "Mine");
        await tab.TypeAsync(Tab.Input("tail"), "");
        await tab.TypeAsync(Tab.Input("description"), "Likes cats.");

        // Leaving the form loses nothing either.
        await tab.ClickAsync("Shelters");
        await tab.ShowsAsync("h1", "Shelters");
        await tab.Page.EvaluateExpressionAsync("history.back()");
        await host.PatchAsync("/animals/1", """{"name":"Other","age":4,"description":"Bites.\r\nTwice."}""")
            .ExpectAsync(200);
        await tab.ClickAsync("Save");

        await tab.ShowsAsync(
            ".clash :is(legend, .value)",
            "name",
            "Other",
            "Mine",
            "description",
            "Bites.\r\nTwice.",
            "Likes cats."
        );
        await tab.ClickAsync("Cancel");
        await tab.MentionsAsync(".notice:focus", "Nothing of yours is stored");
        await tab.ClickAsync("Save");
        await tab.ClickAsync("Yours");
        await tab.ClickAsync("Use these");
        await tab.ShowsAsync("dialog .problem", "Choose a value for description.");
        await tab.Page.Keyboard.PressAsync("Space");
        await tab.CheckAsync("clash");
        await tab.ClickAsync("Use these");

        await tab.ShowsAsync($"{Tab.Input("tail")}, {Tab.Input("name")}, {Tab.Input("age")}", "", "Mine", "4");
        Assert.Equal("Other", (await host.GetAsync("/animals/1"))["name"]);
        await tab.ClickAsync("Save");
        await tab.ShowsAsync("h1 bdi", "Mine");
        var saved = await host.GetAsync("/animals/1");
        Assert.Equal(
            ("4", null, "Bites.\r\nTwice.", "2031-01-01T00:00:00.123456Z"),
            (saved["age"], saved["tail"], saved["description"], saved["listEndTime"])
        );
    }

    [SkippableFact]
    public async Task With_no_etag_a_clash_in_a_part_is_seen_too_and_times_keep_their_offsets()
    {
        await using var host = await ArchiveApp.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/docs/edit?id=1");
        await tab.TypeAsync(Tab.Input("seal.place"), "Bern");
        await tab.Page.EvaluateExpressionAsync(
            "document.querySelectorAll('[type=datetime-local]').forEach(input => input.value = '2031-05-06T07:08:09')"
        );
        await host.PatchAsync("/docs/1", """{"seal":{"place":"Chur"}}""").ExpectAsync(200);

        await tab.ClickAsync("Save");
        await tab.ShowsAsync(".clash :is(legend, .value)", "seal.place", "Chur", "Bern");
        await tab.ClickAsync("Theirs");
        await tab.ClickAsync("Use these");
        await tab.ClickAsync("Save");

        await tab.ShowsAsync("dd time", "2031-05-06 07:08:09 UTC", "2031-05-06 07:08:09 UTC");
        var cells = (await host.CellsAsync()).ToLookup(cell => cell.Column, cell => cell.Value);
        Assert.Equal(
            ["2031-05-06 09:08:09+02:00", "2031-05-06 09:08:09+02:00", "Chur"],
            [.. cells["Due"], .. cells["Seal_Time"], .. cells["Seal_Place"]]
        );

        // Its request has neither a mask, nor an id that the model could keep.
        await tab.ClickAsync("Edit");
        await tab.TypeAsync(Tab.Input("title"), "");
        await tab.MentionsAsync("[data-tool=grpcurl]", "# Over gRPC this method cannot empty title");
        await tab.ClickAsync("Docs", "header");
        await tab.ClickAsync("New doc");
        await tab.TypeAsync(Tab.Input("title"), "twice");
        await tab.LoseNextAnswerAsync("POST");
        await tab.ClickAsync("Create");
        await tab.MentionsAsync(".notice", "another try would make a second");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync("dialog h2", "Create it again?");
        Assert.Equal(["first", "twice"], (await host.GetAsync("/docs")).Each("title"));
        await tab.ClickAsync("Create again");
        await tab.ShowsAsync("h1 bdi", "twice");
        await host.GetAsync("/docs/3").ExpectAsync(200);
    }

    [SkippableFact]
    public async Task A_write_whose_answer_is_lost_or_slow_is_done_once_and_shown_as_done()
    {
        await using var host = await TestHost.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/new");
        async Task LoseAsync(string name, string method, string action)
        {
            await tab.TypeAsync(Tab.Input("name"), name);
            await tab.LoseNextAnswerAsync(method);
            await tab.ClickAsync(action);
            await tab.MentionsAsync(".notice", "Trying again is safe");
        }

        await LoseAsync("Pip", "POST", "Create");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync("h1 bdi", "Pip");

        await tab.ClickAsync("Animals", "header");
        await tab.ClickAsync("New animal");
        await LoseAsync("Ada", "POST", "Create");
        await tab.TypeAsync(Tab.Input("age"), "2");
        await tab.ClickAsync("Create");
        await tab.MentionsAsync(".notice", "Your earlier try did create Ada");
        await tab.ClickAsync("Ada", ".notice");
        await tab.ClickAsync("Edit");
        await LoseAsync("Eve", "PATCH", "Save");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync("h1 bdi", "Eve");
        Assert.Equal(["Pip", "Eve"], (await host.GetAsync("/animals")).Each("name"));

        await tab.HoldNextAnswerAsync("DELETE");
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("dialog button:disabled", "Cancel");

        // The browser does so at a second Escape, whatever the page says.
        await tab.Page.EvaluateExpressionAsync("document.querySelector('dialog').close()");
        await tab.Page.EvaluateExpressionAsync("release()");
        await tab.MentionsAsync("main .notice", "This animal is deleted.");
    }

    [SkippableFact]
    public async Task A_correction_after_a_lost_answer_is_stored_and_is_no_clash()
    {
        await using var host = await ShopTests.StartAsync();
        await host.CreateAsync("""{"class":"Card","amount":1,"lastDigits":"1111"}""", "/payments");
        await using var tab = await Tab.OpenAsync(host, "browse/#/payments/edit?id=4");
        await tab.TypeAsync(Tab.Input("lastDigits"), "2222");
        await tab.TypeAsync(Tab.Input("amount"), "9.50");
        await tab.LoseNextAnswerAsync("PATCH");
        await tab.ClickAsync("Save");
        await tab.MentionsAsync("form .notice", "It may have been stored.");

        await tab.TypeAsync(Tab.Input("lastDigits"), "1111");
        await tab.ClickAsync("Save");

        await tab.MentionsAsync(".toast", "Saved");
        var stored = await host.GetAsync("/payments/4");
        Assert.Equal(("1111", "9.5"), (stored["lastDigits"], stored["amount"]));
    }

    [SkippableFact]
    public async Task A_delete_is_not_sent_once_its_dialog_is_closed()
    {
        await using var host = await TestHost.StartAsync();
        await host.CreateAsync("{}", "/shelters");
        await using var tab = await Tab.OpenAsync(host, "browse/#/shelters/row?id=1");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("dialog button:enabled.danger", "Delete");
        await tab.HoldNextAnswerAsync("POST");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("dialog button:disabled", "Cancel");

        await tab.Page.EvaluateExpressionAsync("document.querySelector('dialog').close()");
        await tab.ShowsAsync("dialog");
        await tab.Page.EvaluateExpressionAsync("release()");

        await tab.ShowsAsync(".toast", "Nothing is deleted.");
        await host.GetAsync("/shelters/1").ExpectAsync(200);
    }

    [SkippableFact]
    public async Task Choices_and_typing_outlast_a_list_that_is_still_loading()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals");
        await tab.ShowsAsync("h1", "Animals");
        await tab.HoldNextAnswerAsync("GET");

        await tab.Page.SelectAsync("#choose-class", "Dog");
        await tab.Page.WaitForSelectorAsync("main[aria-busy=true]");
        await tab.HoldNextAnswerAsync("GET");
        await tab.Page.SelectAsync("#choose-orderBy", "age");
        await tab.Page.WaitForFunctionAsync("() => /class=Dog.*orderBy=age/.test(location.hash)");
        await tab.Page.TypeAsync("#search", "long");
        await tab.Page.EvaluateExpressionAsync("release()");
        await tab.Page.WaitForSelectorAsync("main[aria-busy=false]");

        await tab.ShowsAsync("#search, #choose-class, #choose-orderBy", "long", "Dog", "age");
    }

    [SkippableFact]
    public async Task A_row_that_another_deleted_or_reclassified_says_so_and_keeps_the_typing()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/edit?id=1");
        await tab.TypeAsync(Tab.Input("wing"), "mended");
        await tab.TypeAsync(Tab.Input("name"), "Pip");
        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","tail":"short"}""").ExpectAsync(200);
        await tab.ClickAsync("Save");
        await tab.ShowsAsync($".notice li, {Tab.Input("tail")}", "wing: mended", "short");

        await host.DeleteAsync("/animals/1").ExpectAsync(204);
        await tab.ClickAsync("Save");
        await tab.MentionsAsync(".notice", "Someone has deleted this animal");
        await tab.ClickAsync("Restore it");
        await tab.MentionsAsync(".notice", "The animal is restored.");
        await tab.ClickAsync("Save");
        await tab.ShowsAsync("h1 bdi", "Pip");

        await host.DeleteAsync("/animals/1").ExpectAsync(204);
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync(".heading button, .toast", "Undelete", "Delete for good", "Pip was already deleted.");

        await tab.GoAsync("animals/row?id=2");
        await tab.ShowsAsync("h1 bdi", "Dog 2");
        await host.DeleteAsync("/animals/2").ExpectAsync(204);
        await tab.ClickAsync("Edit");
        await tab.ClickAsync("Undelete");
        await tab.ClickAsync("Undelete");
        await tab.TypeAsync(Tab.Input("tail"), "kept");
        await host.DeleteAsync("/animals/2?purge=true").ExpectAsync(204);
        await tab.ClickAsync("Save");
        await tab.MentionsAsync(".notice", "What you typed is still here");
        await tab.ShowsAsync($".notice button, {Tab.Input("tail")}", "kept");
    }

    [SkippableFact]
    public async Task Other_headers_see_nothing_of_a_form_that_is_not_saved_and_a_false_is_shown()
    {
        await using var host = await ShopTests.StartAsync();
        await host.PatchAsync("/payments/2", """{"amount":50}""", "X-Tenant: north", "X-Clerk: manager")
            .ExpectAsync(200);
        await using var tab = await Tab.OpenAsync(host, "browse/#/payments/edit?id=2");
        await tab.ShowsAsync("h1", "Cannot show this");
        async Task CallAsAsync(string tenant, string clerk)
        {
            await tab.ClickAsync("API key");
            await tab.GiveHeadersAsync($"X-Tenant: {tenant}\nX-Clerk: {clerk}");
        }

        await CallAsAsync("north", "manager");
        await tab.TypeAsync(Tab.Input("amount"), "101");
        await CallAsAsync("south", "manager");
        await tab.ShowsAsync("h1", "Cannot show this");
        Assert.DoesNotContain("XX00", string.Concat(await tab.TextsAsync("body, input")));
        await CallAsAsync("north", "manager");
        await tab.ShowsAsync($"{Tab.Input("iban")}, {Tab.Input("amount")}", "XX00EXAMPLE", "101");

        await CallAsAsync("north", "till2");
        await tab.ShowsAsync(Tab.Input("amount"), "50");
        await tab.ClickAsync("Bring it back");
        await tab.ShowsAsync(Tab.Input("amount"), "101");
        await tab.ClickAsync("Save");
        var refusal = await host.PatchAsync("/payments/2", """{"amount":101}""", "X-Tenant: north", "X-Clerk: till2")
            .ExpectAsync(403);
        await tab.ShowsAsync("form .notice p", refusal.Message);

        await tab.ClickAsync("Cancel");
        await tab.MentionsAsync(".fields > div", "refundedfalse");
        await tab.GoAsync("payments?columns=refunded");
        await tab.ShowsAsync("td", "Transfer", "false");
    }
}
