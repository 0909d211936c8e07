using GrpcAnimals.Tests.Desk;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace GrpcAnimals.Tests;

/// <summary>A change of class, or of links, writes no other column.</summary>
public class ClassChangeTests
{
    public static IEnumerable<object[]> Mappings =>
        from store in Enum.GetValues<Store>()
        where !store.IsMemory()
        from isPerType in new[] { false, true }
        select new object[] { store, isPerType };

    [SkippableTheory, MemberData(nameof(Mappings))]
    public async Task It_keeps_the_hash_the_comments_and_what_both_classes_have(Store store, bool isPerType)
    {
        await using var host = await (isPerType ? DeskApp.StartAsync<PerType>(store) : DeskApp.StartAsync(store));
        await host.CreateAsync("""{"ticketId":1}""", "/comments");

        var idea = await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea","title":"new"}""").ExpectAsync(200);
        var linked = await host.PatchAsync("/tickets/1", """{"labelIds":[2]}""").ExpectAsync(200);
        var bug = await host.PostAsync("/tickets/1:reclassify", """{"class":"Bug"}""").ExpectAsync(200);
        var zero = await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea","votes":0}""").ExpectAsync(200);

        Assert.All([idea, linked, bug, zero], answer =>
            Assert.Equal(("hash(secret)", "3", "new"), (answer["password"], answer["weight"], answer["title"]))
        );
        Assert.Equal(("5", "initial", "0"), (idea["votes"], bug["trace"], zero["votes"]));
        Assert.Equal(zero.Text, (await host.GetAsync("/tickets/1")).Text);
        var cleared = await host.PostAsync("/tickets/1:reclassify", """{"class":"Bug","trace":null}""")
            .ExpectAsync(200);
        Assert.Equal(("Bug", null), (cleared["class"], cleared["trace"]));
        foreach (var (sponsor, phone) in new[] { ("{}", "initial"), ("""{"phone":null}""", null) })
        {
            var gained = await host.PostAsync("/tickets/1:reclassify", $$"""{"class":"Idea","sponsor":{{sponsor}}}""")
                .ExpectAsync(200);
            Assert.Equal(phone, (string?)gained.Json["sponsor"]!["phone"]);
            await host.PostAsync("/tickets/1:reclassify", """{"class":"Bug"}""").ExpectAsync(200);
        }

        await host.GetAsync("/comments/1").ExpectAsync(200);
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite, false)]
    [InlineData(Store.GuestPostgres, false)]
    [InlineData(Store.GuestMariaDb, true)]
    public async Task Owned_objects_stay_as_they_are_stored_and_go_and_come_with_their_class(
        Store store,
        bool isPerType
    )
    {
        await using var host = await Archive.ArchiveApp.StartAsync(store, isPerType);
        var before = await host.CellsAsync();

        var report = await host.PostAsync(
                "/docs/1:reclassify",
                """{"class":"Report","seal":{"place":"Bern"},"summary":{"text":"short"}}"""
            )
            .ExpectAsync(200);
        var between = await host.CellsAsync();
        var letter = await host.PostAsync("/docs/1:reclassify", """{"class":"Letter","stamps":[{"text":"green"}]}""")
            .ExpectAsync(200);

        Assert.Equal(
            ("hash(red)", "Bern", "short"),
            ($"{report.Json["seal"]!["wax"]}", $"{report.Json["seal"]!["place"]}", $"{report.Json["summary"]!["text"]}")
        );
        Assert.Equal((null, """[{"text":"green"}]"""), (letter["sender"], letter.Json["stamps"]!.ToJsonString()));
        Assert.DoesNotContain(between, cell => cell.Value is "Ann" or "blue");
        var after = await host.CellsAsync();
        Assert.DoesNotContain(after, cell => cell.Value.Contains("short"));
        Assert.Equal(
            ["Seal_Place", "Sender_Text"],
            before.Beside(after).Where(cell => cell.Table != "Stamps").Select(cell => cell.Column).Order()
        );
    }

    [Theory, InlineData(Values.ComplexJson), InlineData(Values.Owned)]
    public async Task What_a_hook_changes_inside_a_value_is_stored(Values values)
    {
        await using var host = await MuseumApp.StartAsync(values: values, configure: (hierarchy, _) =>
            hierarchy.AddResource<Museum.V1.Item, Museum.Item>(items => items.Rules<MovesBusts>())
        );
        await host.CreateAsync(
            """{"class":"Painting","id":1,"name":"a","origin":{"city":"b"},"parts":[{"name":"c"}]}""",
            "/items"
        );

        var bust = await host.PostAsync("/items/1:reclassify", """{"class":"Bust"}""").ExpectAsync(200);

        Assert.Equal(
            ("""{"city":"moved"}""", """[{"name":"c","count":2},{"name":"plinth"}]"""),
            (bust.Json["origin"]!.ToJsonString(), bust.Json["parts"]!.ToJsonString())
        );
    }

    [Fact]
    public async Task It_removes_no_link_that_the_caller_cannot_see_and_leaves_no_class_that_rows_can_refer_to()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
        {
            model.Entity<Museum.Maker>().HasQueryFilter(maker => maker.Name != "unseen");
            model.Entity<Museum.Tag>().HasOne<Museum.Bust>().WithMany();
        });
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a"}""", "/items");
        await host.CreateAsync("""{"id":"a","name":"seen"}""", "/makers");
        await host.CreateAsync("""{"class":"Painting","id":1,"name":"a","restorerIds":["a"]}""", "/items");
        await host.RunInMuseumAsync("UPDATE Maker SET Name = 'unseen'");

        await host.PostAsync("/items/1:reclassify", """{"class":"Bust"}""").ExpectAsync(400, "RECLASSIFY_UNSUPPORTED");
        await host.PostAsync("/items/2:reclassify", """{"class":"Sculpture"}""")
            .ExpectAsync(400, "RECLASSIFY_UNSUPPORTED");

        Assert.Equal(1, await host.RunInMuseumAsync("DELETE FROM MakerPainting"));
        var offered = (await host.GetAsync("/browse/model.json")).Json["resources"]![0]!["classes"]!.AsArray();
        Assert.Equal(
            ["Item ", "Painting SculptureBust", "Sculpture PaintingBust", "Bust "],
            offered.Select(type => $"{type!["name"]} {string.Concat(type["becomes"]!.AsArray())}")
        );
    }

    [Fact]
    public async Task InMemory_refuses_one_that_would_hash_again()
    {
        await using var host = await DeskApp.StartAsync(Store.GuestMemory);

        await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea"}""")
            .ExpectAsync(400, "RECLASSIFY_UNSUPPORTED");

        Assert.Equal("hash(secret)", (await host.PatchAsync("/tickets/1", """{"labelIds":[2]}"""))["password"]);
    }

    [Fact]
    public async Task With_a_table_per_type_no_trigger_of_the_base_table_fires()
    {
        await using var host = await DeskApp.StartAsync<PerType>(Store.GuestSqlite);
        foreach (var write in new[] { "INSERT", "UPDATE", "DELETE" })
        {
            await host.RunSqlAsync(
                $"CREATE TRIGGER on_{write} BEFORE {write} ON Ticket BEGIN SELECT RAISE(ABORT, 'fired'); END"
            );
        }

        Assert.Equal(
            "Idea",
            (await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea"}""").ExpectAsync(200))["class"]
        );
    }

    [SkippableTheory, InlineData(false), InlineData(true)]
    public async Task Xmin_moves_with_each_kind_of_change_and_stops_none(bool isPerType)
    {
        await using var host = await (
            isPerType ? DeskApp.StartAsync<XminPerType>(Store.Postgres) : DeskApp.StartAsync<Xmin>(Store.Postgres)
        );
        var etags = new List<string?> { (await host.GetAsync("/tickets/1"))["etag"] };

        foreach (
            var (path, change) in new[]
            {
                (":reclassify", "\"class\":\"Idea\""),
                ("", "\"votes\":9"),
                ("", "\"labelIds\":[1]"),
                (":reclassify", "\"class\":\"Bug\",\"title\":\"t\""),
            }
        )
        {
            var body = RestHost.Json($$"""{ {{change}},"etag":"{{etags[^1]}}"}""");
            var answer = await host.SendAsync(path == "" ? "PATCH" : "POST", $"/tickets/1{path}", body)
                .ExpectAsync(200);
            Assert.Equal((answer.Text, "hash(secret)"), ((await host.GetAsync("/tickets/1")).Text, answer["password"]));
            etags.Add(answer["etag"]);
        }

        Assert.Distinct(etags);
    }

    private sealed class MovesBusts : ProtoHierarchy.ResourceRules<Museum.Item>
    {
        public override Task BeforeSaveAsync(
            ProtoHierarchy.RowChange<Museum.Item> change,
            CancellationToken cancellationToken
        )
        {
            if (change.Row is Museum.Bust bust)
            {
                (bust.Origin!.City, bust.Parts[0].Count) = ("moved", 2);
                bust.Parts.Add(new() { Name = "plinth" });
            }

            return Task.CompletedTask;
        }
    }

    private class Xmin(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets)
        {
            base.Map(tickets);
            tickets.Property<uint>("Version").IsRowVersion();
        }
    }

    private sealed class XminPerType(DbContextOptions options) : Xmin(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets) => base.Map(tickets.UseTptMappingStrategy());
    }
}
