namespace GrpcAnimals.Tests;

/// <summary>Keys that a caller gives, that have several parts, or that two rows share.</summary>
public class KeyTests
{
    private const string Bust = """{"class":"Bust","id":1,"name":"a"}""";

    [Fact]
    public async Task A_part_of_a_key_is_required_and_may_be_sent_as_its_zero()
    {
        await using var host = await SharedHost.MuseumAsync();

        var shelf = await host.PostAsync("/shelves", """{"room":"a"}""").ExpectAsync(400);
        var loan = await host.PostAsync("/items", """{"class":"Bust","id":1,"name":"a","loans":[{"days":1}]}""")
            .ExpectAsync(400);

        Assert.Equal(["place", "loans[0].start"], [.. shelf.ViolatedFields, .. loan.ViolatedFields]);
        Assert.Equal("a,0", (await host.CreateAsync("""{"room":"a","place":0}""", "/shelves"))["id"]);
    }

    [SkippableTheory, GuestStores]
    public async Task Any_string_survives_the_trip_through_Location(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        string[] ids =
        [
            "plain",
            "a/b",
            "a%2Fb",
            "a%252Fb",
            "%",
            ".",
            "..",
            "a/../b",
            "-",
            "a:undelete",
            "urn:x:1",
            "?a=b#c",
            " a ",
            "a+b",
            "a\\b",
            "é😀",
            "a,b~",
            "line\nbreak",
        ];

        foreach (var id in ids)
        {
            var location = (await host.CreateAsync(new JsonObject { ["id"] = id }.ToJsonString(), "/makers")).Headers[
                "Location"
            ];
            Assert.Equal(id, (await host.PatchAsync(location, """{"name":"b"}""")).Expect(200)["id"]);
            Assert.Equal(id, (await host.PutAsync(location, (await host.GetAsync(location)).Text)).Expect(200)["id"]);
        }

        Assert.Equal(
            ids.Order(StringComparer.Ordinal),
            (await host.PageThroughAsync("/makers?pageSize=2")).Order(StringComparer.Ordinal)
        );
        await host.DeleteAsync("/makers/a%2Fb").ExpectAsync(204);
        Assert.Equal("a%2Fb", (await host.GetAsync("/makers/a%252Fb"))["id"]);
        await host.PatchAsync("/makers/plain", """{"id":"PLAIN"}""").RefusedAsync("id");
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy)]
    [InlineData(Store.GuestMemory, Mapping.PerHierarchy)]
    [InlineData(Store.GuestPostgres, Mapping.PerConcreteType)]
    [InlineData(Store.GuestMariaDb, Mapping.PerConcreteType)]
    public async Task An_id_is_taken_once_whatever_the_class_and_however_many_ask_at_once(Store store, Mapping mapping)
    {
        await using var host = await SharedHost.MuseumAsync(store, mapping, Values.Converted);
        string[] classes = ["Bust", "Painting", "Sculpture", "Bust"];

        for (var id = 1; id <= 5; id++)
        {
            var answers = await Task.WhenAll(
                classes.Select(type => host.PostAsync("/items", $$"""{"class":"{{type}}","id":{{id}},"name":"a"}"""))
            );
            Assert.Equal([201, 409, 409, 409], answers.Select(answer => answer.Status).Order());
        }

        Assert.Equal(["id"], (await host.PostAsync("/items", Bust).ExpectAsync(409, "ALREADY_EXISTS")).ViolatedFields);
        var twice = await host.PostAsync(
                "/items:batchCreate",
                """{"items":[{"class":"Bust","id":7,"name":"a"},{"class":"Painting","id":7,"name":"b"}]}"""
            )
            .ExpectAsync(409, "ALREADY_EXISTS");
        Assert.Equal(["items[1].id"], twice.ViolatedFields);
        await host.PostAsync("/items", """{"class":"Bust","name":"a"}""").RefusedAsync("id");
        Assert.Equal(5, (await host.PageThroughAsync("/items?")).Count);
    }

    [SkippableTheory, GuestStores]
    public async Task A_key_of_two_parts_is_one_string_that_either_way_can_give(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);

        var byParts = await host.CreateAsync("""{"room":"a,b~/c","place":10}""", "/shelves");
        var whole = await host.CreateAsync("""{"id":"a~,b~~/c,9"}""", "/shelves");
        await host.CreateAsync("""{"id":"a,0","place":0}""", "/shelves");

        Assert.Equal("a~,b~~/c,10", (await host.GetAsync(byParts.Headers["Location"]))["id"]);
        Assert.Equal(("a,b~/c", "9"), (whole["room"], whole["place"]));
        Assert.Equal(
            ["a~,b~~/c,10", "a~,b~~/c,9", "a,0"],
            await host.PageThroughAsync("/shelves?pageSize=1&orderBy=id desc")
        );
        Assert.Equal(["0"], await host.FilterAsync("id = \"a,0\"", "place", "/shelves"));
        Assert.Contains(
            "id disagrees with room or place",
            (await host.PostAsync("/shelves", """{"id":"a,1","place":2}""").ExpectAsync(400)).Message
        );
        Assert.Contains(
            "room and place, with commas between",
            (await host.GetAsync("/shelves/a").RefusedAsync("id")).Message
        );
        await host.PostAsync("/shelves", """{"room":"a","place":0}""").ExpectAsync(409, "ALREADY_EXISTS");
        await host.PostAsync("/shelves", """{"place":3}""").RefusedAsync("room");
        await host.PatchAsync("/shelves/a,0", """{"place":1}""").RefusedAsync("place");
        Assert.Equal("new", (await host.PutAsync("/shelves/a,0", """{"label":"new"}""")).Expect(200)["label"]);
        await host.PostAsync("/items", """{"class":"Bust","id":1,"name":"a","shelfId":"a,1"}""")
            .RefusedAsync("shelfId");
    }

    [SkippableTheory, GuestStores]
    public async Task Rows_whose_keys_hold_their_owners_are_created_inside_it_or_apart(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);

        var item = await host.CreateAsync(
            """{"class":"Bust","id":1,"name":"a","passport":{"issuer":"x"},"loans":[{"start":"2030-02-01","days":3},{"start":"2030-01-01","days":4}]}""",
            "/items"
        );
        var loan = await host.CreateAsync("""{"itemId":1,"start":"2030-03-01","days":5}""", "/loans");

        Assert.Equal(("1", "7"), (item.Json["passport"]!["id"]!.ToString(), item["daysLent"]));
        Assert.Equal("/loans/1,2030-03-01", loan.Headers["Location"]);
        Assert.Equal(["12"], await host.PageThroughAsync("/items?", "daysLent"));
        Assert.Equal(
            ["1,2030-01-01", "1,2030-02-01", "1,2030-03-01"],
            await host.PageThroughAsync("/items/1/loans?pageSize=2")
        );
        Assert.Equal(["1"], await host.FilterAsync("passport.issuer = x AND loans.days > 4", path: "/items"));
        await host.PostAsync("/passports", """{"itemId":1}""").ExpectAsync(409, "ALREADY_EXISTS");
        await host.PostAsync("/passports", """{"itemId":2}""").RefusedAsync("itemId");
        await host.PostAsync(
                "/items",
                """{"class":"Bust","id":2,"name":"a","loans":[{"start":"2030-01-01"},{"start":"2030-01-01"}]}"""
            )
            .ExpectAsync(409, "ALREADY_EXISTS");
        await host.DeleteAsync("/items/1").ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/passports/1").ExpectAsync(204);
    }

    [SkippableTheory, GuestStores]
    public async Task A_row_version_or_a_token_of_the_applications_own_is_the_etag(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await host.CreateAsync(Bust, "/items");
        (string Path, string Body, string Change)[] cases =
        [
            ("/makers", """{"id":"a"}""", """{"name":"b"}"""),
            ("/loans", """{"itemId":1,"start":"2030-01-01"}""", """{"days":2}"""),
        ];

        foreach (var (path, body, change) in cases)
        {
            var created = await host.CreateAsync(body, path);
            var (location, first) = (created.Headers["Location"], $"If-Match: {created.Headers["ETag"]}");
            var changed = (await host.PatchAsync(location, change, first)).Expect(200);

            Assert.NotEqual(created["etag"], changed["etag"]);
            Assert.Equal(changed["etag"], (await host.GetAsync(location))["etag"]);
            Assert.Equal(changed["etag"], (await host.PatchAsync(location, change))["etag"]);
            await host.PatchAsync(location, change, first).ExpectAsync(412, "PRECONDITION_FAILED");
            await host.DeleteAsync($"{location}?etag={created["etag"]}").ExpectAsync(409, "ETAG_MISMATCH");
        }
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_broken_unique_index_names_its_fields(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
        {
            var items = model.Entity<Museum.Item>();
            items.HasOne(item => item.Maker).WithMany(maker => maker.Items).HasForeignKey("MadeBy");
            items.HasIndex("Grade", "MadeBy").IsUnique();
        });
        using var channel = host.Channel();
        await RandomItems.SeedRelatedAsync(host);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","grade":"A","makerId":"ada"}""", "/items");

        var tag = await host.PatchAsync("/tags/1", """{"name":"oak"}""").ExpectAsync(409, "ALREADY_EXISTS");
        var item = await host.PostAsync("/items", """{"class":"Bust","id":2,"name":"a","grade":"A","makerId":"ada"}""")
            .ExpectAsync(409, "ALREADY_EXISTS");

        Assert.Equal(["name"], tag.ViolatedFields);
        Assert.StartsWith("grade and makerId must be unique together", item.Message);
        await new Museum.V1.TagService.TagServiceClient(channel)
            .CreateTagAsync(new() { Tag = new() { Name = "oak" } })
            .RefusedAsync(StatusCode.AlreadyExists, "tag.name");
    }

    [Fact]
    public async Task Start_up_says_that_a_unique_index_stops_at_each_table()
    {
        await using var host = await MuseumApp.StartAsync(
            Store.GuestSqlite,
            Mapping.PerConcreteType,
            Values.Converted,
            change: model => model.Entity<Museum.Item>().HasIndex("Name").IsUnique()
        );

        Assert.Contains(host.Log.Warnings, warning =>
            warning.StartsWith("Item.Name is unique only within each class", StringComparison.Ordinal)
        );
    }
}
