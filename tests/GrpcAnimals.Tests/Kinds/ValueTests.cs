using Microsoft.EntityFrameworkCore;
using Museum;

namespace GrpcAnimals.Tests;

/// <summary>Value objects, constructors, enums and the rarer types.</summary>
public class ValueTests
{
    private const string Painting =
        """{"class":"Painting","id":1,"name":"a","medium":"oil","origin":{"city":"Bern","street":"b"}}""";

    [Theory, InlineData(Values.Owned), InlineData(Values.Complex), InlineData(Values.Converted)]
    public async Task Errors_inside_values_name_their_places(Values values)
    {
        await using var host = await SharedHost.MuseumAsync(values: values);
        using var channel = host.Channel();
        await host.CreateAsync(Painting, "/items");

        await host.PostAsync(
                "/items",
                """{"class":"Bust","id":2,"name":"a","price":{"currency":"EURO","amount":1},"origin":{"spot":{"north":91}},"parts":[{"name":"a"},{}],"ratings":{"a":"x"},"exposure":"1h","grade":"AB"}"""
            )
            .RefusedAsync(
                "price.currency",
                "origin.city",
                "origin.spot.north",
                "parts[1].name",
                "ratings[\"a\"]",
                "exposure",
                "grade"
            );
        await host.PatchAsync("/items/1", """{"origin":{"city":null}}""").RefusedAsync("origin.city");
        await host.PatchAsync("/items/1?updateMask=origin.town", "{}").RefusedAsync("updateMask");
        await host.PatchAsync("/items/1?updateMask=parts.name", "{}").RefusedAsync("updateMask");
        await new Museum.V1.ItemService.ItemServiceClient(channel)
            .UpdateItemAsync(
                new()
                {
                    Item = new()
                    {
                        Id = 1,
                        Origin = new() { Spot = new() { North = -91 } },
                        TalkTime = new() { Hours = 24 },
                    },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "item.talk_time", "item.origin.spot.north");
        Assert.Equal(
            """{"city":"Bern","street":"b"}""",
            (await host.GetAsync("/items/1")).Json["origin"]!.ToJsonString()
        );
    }

    [Fact]
    public async Task A_constructor_has_its_say_and_what_only_it_sets_stays()
    {
        await using var host = await SharedHost.MuseumAsync();
        await host.CreateAsync(Painting, "/items");

        var blank = await host.PostAsync("/items", """{"class":"Bust","id":2,"name":" "}""").RefusedAsync("name");
        await host.PostAsync("/items", """{"class":"Bust","id":2}""").RefusedAsync("name");
        await host.PatchAsync("/items/1", """{"price":{"amount":-1}}""").RefusedAsync("price.amount");
        var fixedOne = await host.PatchAsync("/items/1", """{"medium":"ink"}""").RefusedAsync("medium");
        var replaced = await host.PutAsync(
            "/items/1",
            """{"class":"Painting","name":"b","price":{"amount":2,"currency":"CHF"}}"""
        );

        Assert.StartsWith("name was refused: The value cannot be", blank.Message);
        Assert.Equal("medium cannot change once it is stored.", fixedOne.Message);
        Assert.Equal(("oil", "b (1)"), (replaced["medium"], replaced["caption"]));
        Assert.Equal(new Money(0, "EUR"), Money.Nothing);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task The_database_computes_and_gives_defaults_but_a_false_that_was_sent_stays(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);

        var unset = await host.CreateAsync("""{"class":"Bust","id":1,"name":"a"}""", "/items");
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a","isInsured":false}""", "/items");
        await host.CreateAsync("""{"name":"four","length":9}""", "/tags");

        Assert.Equal("true", unset["isInsured"]);
        Assert.Equal(["2"], await host.FilterAsync("isInsured = false", path: "/items"));
        Assert.Equal("true", (await host.PatchAsync("/items/2", """{"isInsured":null}"""))["isInsured"]);
        Assert.Equal("2", (await host.PatchAsync("/tags/1", """{"name":"ab"}"""))["length"]);
        Assert.Equal(["1"], await host.FilterAsync("length = 2", path: "/tags"));
    }

    [SkippableTheory, GuestStores]
    public async Task A_stored_number_with_no_name_is_shown_kept_and_never_taken_for_another(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store);
        using var channel = host.Channel();
        await host.UseAsync<MuseumContext, int>(museum =>
        {
            museum.AddRange(
                Enumerable
                    .Range(1, 4)
                    .Select(id => new Bust("a")
                    {
                        Number = new(id),
                        State = (State)(5 - id),
                        Risks = id == 2 ? (Risks)13 : Risks.Climate,
                        Price = new(0, "EUR"),
                    })
            );
            return museum.SaveChangesAsync();
        });

        var read = await host.GetAsync("/items/2");
        var typed = await new Museum.V1.ItemService.ItemServiceClient(channel).GetItemAsync(new() { Id = 2 });

        Assert.Equal(
            ("UNKNOWN_3", """["LIGHT","THEFT","UNKNOWN_8"]"""),
            (read["state"], read.Json["risks"]!.ToJsonString())
        );
        Assert.Equal(1_000_000_003, (int)typed.State);
        Assert.Equal(read.Text, (await host.PutAsync("/items/2", read.Text)).Text);
        Assert.Equal(["4", "3", "1", "2"], await host.PageThroughAsync("/items?pageSize=1&orderBy=state"));
        Assert.Equal(["2"], await host.FilterAsync("state = UNKNOWN_3 risks:UNKNOWN_8", path: "/items"));
        await host.PatchAsync("/items/3", """{"state":"UNKNOWN_3","risks":["UNKNOWN_8"]}""")
            .RefusedAsync("state", "risks");
        await host.PostAsync("/items", """{"class":"Bust","id":9,"name":"a","state":"UNKNOWN_3"}""")
            .RefusedAsync("state");
    }

    [Fact]
    public async Task A_stored_name_that_the_enum_lacks_is_a_clear_error()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model.Entity<Maker>().Property(maker => maker.Usual).HasConversion<string>()
        );
        await host.CreateAsync("""{"id":"a"}""", "/makers");
        await host.UseAsync<MuseumContext, int>(museum =>
            museum.Database.ExecuteSqlAsync($"UPDATE Maker SET Usual = 'Sold'")
        );

        await host.GetAsync("/makers/a").ExpectAsync(400, "UNKNOWN_VALUE");
        await host.GetAsync("/makers").ExpectAsync(400, "UNKNOWN_VALUE");
    }

    [Fact]
    public async Task What_a_converter_hides_from_the_database_is_refused_and_not_answered_wrongly()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
        {
            model.Entity<Maker>().Property(maker => maker.Register).HasConversion<string>();
            model
                .Entity<Maker>()
                .Property(maker => maker.Name)
                .HasConversion(name => string.Concat(name!.Reverse()), stored => string.Concat(stored.Reverse()));
        });
        await host.CreateAsync("""{"id":"a","register":10,"name":"ab"}""", "/makers");

        Assert.Equal(["a"], await host.FilterAsync("register = 10 name = ab", path: "/makers"));
        foreach (
            var option in new[]
            {
                "filter=register > 9",
                "filter=name:a",
                "filter=name = a*",
                "orderBy=register",
                "orderBy=name",
            }
        )
        {
            await host.GetAsync($"/makers?{option}").RefusedAsync(option.Split('=')[0]);
        }
    }

    [
        SkippableTheory,
        Stores(Store.Sqlite, Store.Memory, Store.Postgres, Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)
    ]
    public async Task Text_is_found_in_any_case_of_any_script(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);
        foreach (var name in new[] { "Éclair", "eclair", "ΣΟΦΟΣ", "Жук [*?] a.é", "жук [xx] aXÉ", "ÉCLAIRS\n" })
        {
            await host.CreateAsync(
                new JsonObject { ["class"] = "Person", ["firstName"] = name }.ToJsonString(),
                "/people"
            );
        }

        async Task<string> FindAsync(string part) =>
            string.Concat(await host.FilterAsync($"firstName:\"{part}\"", path: "/people"));

        Assert.Equal(
            ["16", "2", "3", "45", "4", "4", "6"],
            [
                await FindAsync("éclair"),
                await FindAsync("ECLAIR"),
                await FindAsync("σοφοσ"),
                await FindAsync("ЖУК"),
                await FindAsync("К [*?]"),
                await FindAsync("A.É"),
                await FindAsync("éclairs\\n"),
            ]
        );
        Assert.Empty(await FindAsync(new string('ж', 1200)));
    }

    [Fact]
    public async Task A_field_with_jstype_is_a_string_that_keeps_every_digit()
    {
        await using var host = await SharedHost.MuseumAsync();

        var text = await host.CreateAsync("""{"id":"a","register":"9007199254740993"}""", "/makers");
        var number = await host.CreateAsync("""{"id":"b","register":9007199254740993}""", "/makers");

        Assert.All([text, number], answer => Assert.Contains("\"register\":\"9007199254740993\"", answer.Text));
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy, Values.ComplexJson)]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy, Values.OwnedJson)]
    [InlineData(Store.GuestPostgres, Mapping.PerType, Values.Owned)]
    [InlineData(Store.GuestMemory, Mapping.PerHierarchy, Values.Owned)]
    public async Task Reclassify_runs_the_new_constructor_and_keeps_values_and_links(
        Store store,
        Mapping mapping,
        Values values
    )
    {
        await using var host = await SharedHost.MuseumAsync(store, mapping, values);
        await RandomItems.SeedRelatedAsync(host);
        await host.CreateAsync(
            """{"class":"Bust","id":1,"name":"a","makerId":"ada","foundryId":"ada","tagIds":[1,2],"origin":{"city":"b"},"parts":[{"name":"c"}]}""",
            "/items"
        );

        var changed = await host.PostAsync(
            "/items/1:reclassify",
            """{"class":"Painting","medium":"oil","tagIds":[2,3],"restorerIds":["ada"],"origin":{"street":"d"}}"""
        );

        Assert.Equal(changed.Expect(200).Text, (await host.GetAsync("/items/1")).Text);
        Assert.Equal(
            """["oil","ada",null,[2,3],["ada"],{"city":"b","street":"d"},[{"name":"c"}]]""",
            new JsonArray([
                .. new[] { "medium", "makerId", "foundryId", "tagIds", "restorerIds", "origin", "parts" }.Select(key =>
                    changed.Json[key]?.DeepClone()
                ),
            ]).ToJsonString()
        );

        // Only a painting has restorers.
        var bust = await host.PostAsync(
                "/items/1:reclassify",
                """{"class":"Bust","origin":null,"price":{"amount":"3"},"parts":[{"name":"e"},{"name":"c"}]}"""
            )
            .ExpectAsync(200);
        var again = await host.PostAsync("/items/1:reclassify", """{"class":"Painting"}""").ExpectAsync(200);

        Assert.Equal((null, "[2,3]"), (bust["origin"], bust.Json["tagIds"]!.ToJsonString()));
        Assert.Equal(
            (null, 3m),
            (
                again["restorerIds"],
                decimal.Parse($"{again.Json["price"]!["amount"]}", System.Globalization.CultureInfo.InvariantCulture)
            )
        );
        Assert.Equal(["c", "e"], again.Json["parts"]!.AsArray().Select(part => (string?)part!["name"]).Order());
    }

    [Fact]
    public async Task The_OpenAPI_document_describes_every_kind()
    {
        await using var host = await SharedHost.MuseumAsync();
        await RandomItems.SeedRelatedAsync(host);
        var (document, random) = (await OpenApiDocument.ReadAsync(host), new RandomItems(seed: 1));
        bool Fits(string name, string json) =>
            document.Accepts(new JsonObject { ["$ref"] = $"#/components/schemas/{name}" }, json);

        foreach (var item in Enumerable.Range(1, 10).Select(id => random.Item(id).ToJsonString()))
        {
            Assert.True(Fits("AnyItem", item) && Fits("AnyItem", (await host.CreateAsync(item, "/items")).Text), item);
        }

        Assert.True(
            Fits("ItemPatch", """{"origin":{"spot":null},"price":{"currency":"CHF"},"ratings":null,"tagIds":[]}""")
        );
        Assert.All(
            [
                """{"origin":{"street":"a"}}""",
                """{"ratings":{"a":"b"}}""",
                """{"risks":["FIRE"]}""",
                """{"price":{"amount":"1","currency":"EURO"}}""",
            ],
            wrong => Assert.False(Fits("AnyItem", $$"""{"class":"Bust","id":1,"name":"a",{{wrong[1..]}}"""), wrong)
        );
        Assert.False(Fits("AnyItem", """{"class":"Bust","name":"a"}"""));
        Assert.Equal(
            "string",
            (string?)document.Root["components"]!["schemas"]!["Maker"]!["properties"]!["register"]!["type"]
        );
    }
}
