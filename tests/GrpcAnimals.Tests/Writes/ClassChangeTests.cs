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
        Assert.Equal(("5", null, "0"), (idea["votes"], bug["trace"], zero["votes"]));
        Assert.Equal(zero.Text, (await host.GetAsync("/tickets/1")).Text);
        await host.GetAsync("/comments/1").ExpectAsync(200);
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
