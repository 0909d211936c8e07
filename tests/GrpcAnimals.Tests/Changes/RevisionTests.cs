using GrpcAnimals.Tests.Board;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;
using static GrpcAnimals.Tests.Board.BoardApp;

namespace GrpcAnimals.Tests;

public class RevisionTests
{
    [SkippableTheory, RecordingStores]
    public async Task Revisions_say_who_changed_which_field_from_what_to_what(Store store)
    {
        const string Till = "till:0123456789abcdef";
        await using var host = await TestHost.StartAsync(store, options =>
            options with
            {
                WriteKeys = [Till, "secret:1"],
            }
        );
        string[] till = [$"Authorization: Bearer {Till}"];
        await host.PostAsync("/animals", """{"class":"Bird","age":3,"wing":"big"}""", till).ExpectAsync(201);
        host.Clock.Advance(TimeSpan.FromDays(1));
        await host.PatchAsync("/animals/1", """{"age":4,"wing":"big"}""", "Authorization: Bearer secret:1")
            .ExpectAsync(200);
        await host.PatchAsync("/animals/1", """{"age":4}""", till).ExpectAsync(200);
        await host.PatchAsync("/animals/1", """{"age":999}""", till).ExpectAsync(400);
        await host.PostAsync("/animals/1:reclassify", """{"class":"Dog","tail":"long","age":5}""", till)
            .ExpectAsync(200);
        await host.DeleteAsync("/animals/1", till).ExpectAsync(204);
        await host.GetAsync("/animals/1/revisions", till).ExpectAsync(404);
        await host.PostAsync("/animals/1:undelete", "{}", till).ExpectAsync(200);

        var all = await host.GetAsync("/animals/1/revisions", till);

        Assert.Equal(
            [
                "key till UNDELETE deleteTime:2030-01-02T00:00:00Z>",
                "key till DELETE deleteTime:>2030-01-02T00:00:00Z",
                "key till UPDATE class:Bird>Dog age:4>5 wing:big> tail:>long",
                "key UPDATE age:3>4",
                "key till CREATE class:>Bird age:>3 status:>AVAILABLE statusChangeTime:>2030-01-01T00:00:00Z wing:>big",
            ],
            Lines(all)
        );
        Assert.Equal(
            """{"time":"2030-01-02T00:00:00Z","caller":"key","action":"UPDATE","changes":[{"field":"age","before":3,"after":4}]}""",
            all.Json["revisions"]![3]!.ToJsonString()
        );
        Assert.Equal(
            all.Each("action"),
            await host.PageThroughAsync("/animals/1/revisions?pageSize=2", "action", till)
        );
        var typed = await host.Animals.ListAnimalRevisionsAsync(
            new() { Id = 1 },
            new Grpc.Core.Metadata { { "Authorization", $"Bearer {Till}" } }
        );
        Assert.Equal(4, typed.Revisions[3].Changes[0].After.NumberValue);
        await host.GetAsync("/animals/1/revisions?pageToken=x", till).ExpectAsync(400);
    }

    [SkippableTheory, RecordingStores]
    public async Task Each_of_many_writes_at_once_has_its_own_and_a_purge_removes_them(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        var made = await Task.WhenAll(
            Enumerable.Range(0, 24).Select(age => host.CreateAsync($$"""{"class":"Dog","age":{{age}}}"""))
        );
        await Task.WhenAll(
            made.Select(dog =>
                host.PatchAsync($"/animals/{dog["id"]}", $$"""{"name":"n{{dog["age"]}}"}""").ExpectAsync(200)
            )
        );
        var raced = await Task.WhenAll(
            Enumerable
                .Range(100, 12)
                .Select(age => host.PatchAsync("/animals/1", $$"""{"age":{{age}}}""").ExpectAsync(200))
        );

        foreach (var dog in made.Where(dog => dog["id"] != "1"))
        {
            var lines = Lines(await host.GetAsync($"/animals/{dog["id"]}/revisions"));
            Assert.Equal(
                [$"UPDATE name:>n{dog["age"]}", $"CREATE class:>Dog age:>{dog["age"]}"],
                lines.Select(line => line.Split(" status")[0])
            );
        }

        var ages = (await host.GetAsync("/animals/1/revisions")).Json["revisions"]!
            .AsArray()
            .Take(raced.Length)
            .Select(revision => revision!["changes"]![0]!)
            .ToList();
        Assert.Equal(
            ages.Skip(1).Select(change => $"{change["after"]}"),
            ages.SkipLast(1).Select(change => $"{change["before"]}")
        );
        Assert.Equal(
            raced.Select(answer => answer["age"]).Order(),
            ages.Select(change => $"{change["after"]}").Order()
        );
        await host.PostAsync(
                "/animals:batchDelete",
                $$"""{"purge":true,"ids":[{{string.Join(',', Enumerable.Range(1, 23))}}]}"""
            )
            .ExpectAsync(204);
        await using var outside = host.Scratch.Open();
        Assert.Equal(
            ["24", "24"],
            await outside
                .Database.SqlQuery<string>($"SELECT \"Key\" AS \"Value\" FROM \"RecordedRevisions\"")
                .ToListAsync()
        );
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Revisions_obey_the_readers_rules(Store store)
    {
        await using var host = await StartAsync(store);
        await host.SaveAsync(context => context.Add(new Manager { Name = "bob" }));
        await host.PostAsync("/cards", """{"class":"Defect","trace":"t","place":{"city":"Oslo","door":"d"}}""", Bob)
            .ExpectAsync(201);
        await host.PatchAsync("/cards/1", """{"note":"n"}""", Bob).ExpectAsync(200);
        await host.PostAsync("/cards/1:reclassify", """{"class":"Chore"}""", Bob).ExpectAsync(200);
        await host.PostAsync("/cards", """{"class":"Defect","owner":"ann","trace":"own"}""", Ann).ExpectAsync(201);

        Assert.Equal(
            [
                "bob UPDATE class:Defect>Chore trace:t>",
                "bob UPDATE note:>n",
                "bob CREATE class:>Defect place.city:>Oslo place.door:>d size.width:>0 trace:>t",
            ],
            Lines(await host.GetAsync("/cards/1/revisions", Bob))
        );
        Assert.Equal(
            ["bob UPDATE class:Defect>Chore", "bob CREATE class:>Defect place.city:>Oslo size.width:>0"],
            Lines(await host.GetAsync("/cards/1/revisions", Ann))
        );
        Assert.Contains("trace:>own", Lines(await host.GetAsync("/cards/2/revisions", Ann))[0]);
        await host.GetAsync("/cards/2/revisions", Bob).ExpectAsync(404);
        await host.GetAsync("/cards/1/revisions", Eve).ExpectAsync(404);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Each_kind_of_value_is_shown_as_a_read_would_or_not_at_all(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/cards", """{"class":"Chore","place":{"city":"Oslo"}}""", Ann).ExpectAsync(201);
        static Card CardIn(DbContext context) => context.Set<Card>().IgnoreQueryFilters().Single();

        await host.PatchAsync(
                "/cards/1",
                """{"budget":9007199254740993,"cipher":"plain","account":"12345","photo":"AAE=","words":["a","b"],"checks":[{"text":"c"}],"dueTime":"2031-02-03T04:05:06Z"}""",
                Ann
            )
            .ExpectAsync(200);
        await host.PostAsync("/own/1/mine", "{}", Bob).ExpectAsync(200);
        await host.SaveAsync(context =>
            (CardIn(context).ApiKey, CardIn(context).Place) = ("hunter2", new() { City = "Rome" })
        );
        await host.SaveAsync(context => CardIn(context).Tags.Add(new()));
        var detached = await host.UseAsync(
            (DbContext context) => context.Set<Card>().IgnoreQueryFilters().AsNoTracking().SingleAsync()
        );
        detached.Points = 2;
        await host.SaveAsync(context => context.Entry(detached).State = EntityState.Modified);

        var all = await host.GetAsync("/cards/1/revisions", Ann);
        Assert.Equal(
            [
                "UPDATE points:>2",
                "UPDATE tagIds:?",
                "UPDATE place.city:Oslo>Rome",
                "bob UPDATE title:>mine",
                """ann UPDATE budget:>9007199254740993 cipher:>plain account:? photo:? words:>["a","b"] checks:? dueTime:>2031-02-03T04:05:06Z""",
            ],
            Lines(all)[..^1]
        );
        var stored = await host.UseAsync(
            (DbContext context) =>
                context
                    .Database.SqlQuery<string>($"SELECT \"Values\" AS \"Value\" FROM \"RecordedRevisions\"")
                    .ToListAsync()
        );
        Assert.DoesNotMatch("plain|hunter2", string.Concat(stored));
    }

    [Theory]
    [InlineData(false, """{"Name":["a","b"]}""")]
    [InlineData(true, """{"Name":[]}""")]
    public async Task A_value_that_its_converter_changes_is_kept_as_stored_or_not_at_all(bool hashes, string kept)
    {
        await using var host = await MuseumApp.StartAsync(
            change: model =>
                model
                    .Entity<Museum.Item>()
                    .Property(item => item.Name)
                    .HasConversion(name => hashes ? $"#{name}" : name.Trim(), stored => stored),
            keepsRevisions: true
        );
        await RandomItems.SeedRelatedAsync(host);
        var item = new RandomItems(seed: 36).Item(1);
        item["name"] = " a";
        await host.CreateAsync(item.ToJsonString(), "/items");

        // The second stores what the first did.
        await host.PatchAsync("/items/1", """{"name":" b"}""").ExpectAsync(200);
        await host.PatchAsync("/items/1", """{"name":" b"}""").ExpectAsync(200);

        var revisions = await host.UseAsync(
            (Museum.MuseumContext museum) =>
                museum
                    .Database.SqlQuery<string>($"SELECT \"Values\" AS Value FROM RecordedRevisions ORDER BY Id")
                    .ToListAsync()
        );
        Assert.Equal([kept], revisions.Skip(1).Select(text => JsonNode.Parse(text)!["values"]!.ToJsonString()));
    }

    [Fact]
    public async Task Those_from_before_a_rename_keep_their_class_and_their_fields()
    {
        await using var host = await SampleHost.StartAsync(Build(), Store.GuestSqlite);
        await host.PostAsync("/cards", """{"class":"Chore","title":"a"}""", Ann).ExpectAsync(201);
        await host.RunSqlAsync(
            """UPDATE RecordedRevisions SET "Values" = replace(replace("Values", 'Chore', 'Errand'), 'Title', 'title')"""
        );

        Assert.Equal(
            ["ann CREATE class:>Errand title:>a size.width:>0"],
            Lines(await host.GetAsync("/cards/1/revisions", Ann))
        );
    }

    [Fact]
    public async Task A_subclass_cannot_keep_revisions_alone()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(
                Build(options => options.UseChangeLog().UseRevisions<Card>().UseRevisions<Chore>()),
                Store.GuestSqlite
            )
        );
        Assert.Contains("Chore is none", error.Message);
    }

    [Fact]
    public async Task A_row_does_not_inherit_the_revisions_of_one_that_had_its_key()
    {
        await using var host = await StartAsync(Store.GuestSqlite);
        await host.PostAsync("/cards", """{"class":"Chore","title":"theirs"}""", Eve).ExpectAsync(201);
        await host.RunSqlAsync("DELETE FROM Cards");
        await host.SaveAsync(context => context.Add(new Chore { Id = 1, Tenant = "north" }));

        Assert.DoesNotContain("theirs", (await host.GetAsync("/cards/1/revisions", Ann).ExpectAsync(200)).Text);
        Assert.Empty((await host.GetAsync("/cards/1/revisions?pageToken=r2", Ann)).Each("action"));
    }

    internal static string[] Lines(Answer answer)
    {
        static string TextOf(JsonNode? value) => value is JsonArray ? value.ToJsonString() : $"{value}";
        static string ChangeOf(JsonNode? change) =>
            $"{change!["field"]}:{(change["valuesOmitted"] is null ? $"{TextOf(change["before"])}>{TextOf(change["after"])}" : "?")}";

        return
        [
            .. answer.Expect(200).Json["revisions"]!
                .AsArray()
                .Select(revision =>
                    $"{revision!["caller"]} {revision["action"]} {string.Join(' ', revision["changes"]!.AsArray().Select(ChangeOf))}".Trim()
                ),
        ];
    }
}
