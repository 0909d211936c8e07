namespace GrpcAnimals.Tests;

/// <summary>Changing animals in /browse, in Chromium.</summary>
public class BrowseFormTests : IClassFixture<Chromium>
{
    public BrowseFormTests() => Chromium.Need();

    [SkippableFact]
    public async Task A_class_brings_its_fields_and_errors_stand_beside_them()
    {
        await using var host = await TestHost.StartAsync();
        await host.CreateAsync("""{"name":"Riverside"}""", "/shelters");
        await using var tab = await Tab.OpenAsync(host, "browse/#/shelters/row?id=1");

        await tab.ClickAsync("New animal");
        await tab.ShowsAsync(".reference bdi", "Riverside");
        await tab.TypeAsync(Tab.Input("wing"), "big");
        await tab.TypeAsync(Tab.Input("age"), "900");
        await tab.ClickAsync("Dog");
        await tab.ShowsAsync(Tab.Input("wing"));
        await tab.TypeAsync(Tab.Input("tail"), new('x', 201));
        await tab.ClickAsync("Create");

        await tab.MentionsAsync($"{Tab.Field("age")} .problem", "must be from 0 to 200");
        await tab.MentionsAsync($"{Tab.Field("tail")} .problem", "at most 200");
        await tab.ShowsAsync("[aria-invalid]:focus", new string('x', 201));
        await tab.CheckAsync("create");

        await tab.ClickAsync("Bird");
        await tab.TypeAsync(Tab.Input("age"), "0");
        await tab.Page.FocusAsync(Tab.Input("listEndTime"));
        await tab.Page.Keyboard.TypeAsync("01");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync(".problem span", "Finish this value, or clear it.");
        await tab.Page.Keyboard.PressAsync("Backspace");
        await tab.ClickAsync("Create");

        await tab.ShowsAsync("h1 bdi", "Bird 1");
        await tab.ShowsAsync("dd a", "Riverside");
        await tab.CheckAsync("row");
        var bird = await host.GetAsync("/animals/1");
        Assert.Equal(("big", "0", "1", null), (bird["wing"], bird["age"], bird["shelterId"], bird["listEndTime"]));
    }

    [SkippableFact]
    public async Task The_lines_of_a_change_do_what_the_form_would()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/");
        foreach (var (id, tool, own) in new[] { (1, "curl", "wing"), (2, "grpcurl", "tail") })
        {
            await tab.GoAsync($"animals/edit?id={id}");
            await tab.TypeAsync(Tab.Input(own), "");
            await tab.TypeAsync(Tab.Input("externalId"), $"A{id}");
            await tab.ChooseAsync(Tab.Input("status"), "RESERVED");

            await tab.RunLineAsync(tool);

            var saved = await host.GetAsync($"/animals/{id}");
            Assert.Equal(
                (null, $"A{id}", "RESERVED", true),
                (saved[own], saved["externalId"], saved["status"], saved["age"] is not null)
            );

            await tab.GoAsync($"animals/reclassify?id={id}");
            await tab.TypeAsync(Tab.Input("age"), "");
            await tab.TypeAsync(Tab.Input("name"), "Other");

            await tab.RunLineAsync(tool);

            var other = await host.GetAsync($"/animals/{id}");
            Assert.Equal((true, null, "Other"), (other["class"] != saved["class"], other["age"], other["name"]));
        }
    }

    [SkippableFact]
    public async Task An_animal_is_reclassified_deleted_restored_and_purged()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/row?id=1");

        await tab.ClickAsync("Reclassify");
        await tab.ShowsAsync(".loss li", "wing: big");
        await tab.TypeAsync(Tab.Input("tail"), "curly");
        await tab.CheckAsync("reclassify");
        await tab.ClickAsync("Reclassify", "form");
        await tab.ShowsAsync("h1 bdi", "Dog 1");
        var dog = await host.GetAsync("/animals/1");
        Assert.Equal(("curly", "3"), (dog["tail"], dog["age"]));

        await host.PatchAsync("/animals/1", """{"name":"Pip"}""").ExpectAsync(200);
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");
        await tab.MentionsAsync("dialog .notice", "Someone has changed it");
        await tab.ClickAsync("From a terminal");
        await tab.CheckAsync("delete");
        await tab.ClickAsync("Cancel");
        await tab.ShowsAsync("h1 bdi", "Pip");
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");
        await tab.MentionsAsync("main .notice", "is deleted");
        await host.GetAsync("/animals/1").ExpectAsync(404);

        await tab.ClickAsync("Animals", "header");
        await tab.ChooseAsync("#choose-showDeleted", "true");
        await tab.ShowsAsync("tbody th a", "1", "2");
        await tab.ChooseAsync("#choose-showDeleted", "only");
        await tab.ShowsAsync("tbody th a", "1");
        await tab.ClickAsync("Pip", ".deleted");
        await tab.ClickAsync("Undelete");
        await tab.ClickAsync("Undelete");
        await tab.ShowsAsync(".heading .actions > *", "Edit", "Reclassify", "Delete");
        await host.GetAsync("/animals/1").ExpectAsync(200);

        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Remove it for good");
        await tab.ClickAsync("Delete");
        await tab.ShowsAsync("tbody th", "2");
        await host.GetAsync("/animals/1?showDeleted=true").ExpectAsync(404);
    }

    [SkippableFact]
    public async Task What_the_applications_validators_say_is_beside_each_field()
    {
        await using var host = await Orders.OrderApp.StartAsync();
        await host.PostAsync("/orders/1:reclassify", """{"class":"Gift","shipTo":{"zipCode":"1"}}""").ExpectAsync(200);
        await using var tab = await Tab.OpenAsync(host, "browse/#/orders/edit?id=1");

        await tab.TypeAsync(Tab.Input("title"), "bad");
        await tab.TypeAsync(Tab.Input("cardText"), "Hi");
        await tab.TypeAsync(Tab.Input("shipTo.zipCode"), "99");
        await tab.ClickAsync("Save");

        await tab.MentionsAsync($"{Tab.Field("title")} .problem", "That name is taken.");
        await tab.MentionsAsync($"{Tab.Field("cardText")} .problem", "Write more.");
        await tab.MentionsAsync($"{Tab.Field("shipTo.zipCode")} .problem", "Gifts do not go there.");
        await tab.ShowsAsync("form .notice p", "This has no field.");
    }
}
