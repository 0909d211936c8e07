using System.Linq.Expressions;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Museum;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Many-to-many relations, and what holds through every relation.</summary>
public class LinkTests
{
    private const string Guest = "X-Guest: yes";

    [SkippableTheory, GuestStores]
    public async Task Links_are_bounded_and_can_be_paged_and_a_row_put_back_loses_none(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store);
        await host.UseAsync<MuseumContext, int>(museum =>
        {
            var tags = Enumerable.Range(1, 1001).Select(id => new Tag { TagId = id, Name = $"t{id}" }).ToList();
            foreach (var count in new[] { 50, 51, 1001 })
            {
                var item = new Bust("a") { Number = new(count), Price = new(0, "EUR") };
                item.Tags.AddRange(tags.Take(count));
                museum.Add(item);
            }

            return museum.SaveChangesAsync();
        });

        var page = (await host.GetAsync("/items")).Json["items"]!.AsArray();
        var rest = await host.GetAsync($"/items/51/tags?pageToken={page[1]!["tagsNextPageToken"]}");
        var leaf = (await host.GetAsync("/tags/1001")).Json["items"]![0]!;

        Assert.Equal(
            [(50, 50, false), (51, 50, true), (0, 50, true)],
            page.Select(item =>
                (
                    item!["tagIds"]?.AsArray().Count ?? 0,
                    item["tags"]!.AsArray().Count,
                    item["tagsNextPageToken"] is not null
                )
            )
        );
        Assert.Equal(["51"], rest.Each("id"));
        Assert.Equal(
            ["1"],
            (await host.GetAsync($"/items/1001/tags?pageSize=1&pageToken={leaf["tagsNextPageToken"]}")).Each("id")
        );
        await host.PutAsync("/items/1001", page[2]!.ToJsonString()).ExpectAsync(200);
        Assert.Equal("1001", (await host.GetAsync("/items/1001/tags?showTotalSize=true&pageSize=1"))["totalSize"]);
        Assert.Equal(
            "[7]",
            (await host.PatchAsync("/items/1001", """{"tagIds":[7,7]}""")).Json["tagIds"]!.ToJsonString()
        );
        await host.GetAsync("/items/2/tags").ExpectAsync(404, "NOT_FOUND");
    }

    [SkippableTheory, GuestStores]
    public async Task Links_are_written_from_either_side_and_go_with_their_rows(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await RandomItems.SeedRelatedAsync(host);
        await host.CreateAsync(
            """{"class":"Painting","id":1,"name":"a","tagIds":[2,1],"restorerIds":["b/c"]}""",
            "/items"
        );
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a"}""", "/items");

        await host.PatchAsync("/tags/1", """{"itemIds":[2]}""").ExpectAsync(200);
        await host.PatchAsync("/items/1", """{"tagIds":[3,9],"restorerIds":["nobody"]}""")
            .RefusedAsync("tagIds", "restorerIds");

        Assert.Equal(["2"], await host.PageThroughAsync("/items/1/tags?"));
        Assert.Equal(["b/c"], await host.PageThroughAsync("/paintings/1/restorers?"));
        await host.DeleteAsync("/items/2").ExpectAsync(204);
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a"}""", "/items");
        Assert.Null((await host.GetAsync("/tags/1"))["itemIds"]);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_page_takes_as_many_queries_for_many_rows_as_for_few(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store);
        await RandomItems.SeedRelatedAsync(host);
        var random = new RandomItems(seed: 2);
        var items = Enumerable.Range(1, 300).Select(id => random.Item(id));
        await host.PostAsync("/items:batchCreate", $$"""{"items":[{{string.Join(',', items)}}]}""").ExpectAsync(200);

        var few = await host.Log.SqlOfAsync(() =>
            host.GetAsync("/items?pageSize=20&orderBy=maker.name").ExpectAsync(200)
        );
        var many = await host.Log.SqlOfAsync(() =>
            host.GetAsync("/items?pageSize=300&orderBy=maker.name").ExpectAsync(200)
        );

        Assert.Equal(few.Length, many.Length);
        Assert.InRange(many.Length, 1, 12);
    }

    [SkippableTheory, GuestStores]
    public async Task Hidden_rows_do_not_show_through_any_relation_and_their_links_stay(Store store)
    {
        await using var host = await StartWithRulesAsync(store);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","tagIds":[1,5],"makerId":"ada"}""", "/items");
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a","makerId":"b/c"}""", "/items");

        async Task<string> ListAsync(string query) =>
            string.Concat(await host.PageThroughAsync($"/items?pageSize=1&{query}", "id", Guest));
        var item = await host.GetAsync("/items/1", Guest);

        Assert.Equal(
            ("[1]", 1, null),
            (item.Json["tagIds"]!.ToJsonString(), item.Json["tags"]!.AsArray().Count, item["maker"])
        );
        Assert.Equal(
            ["", "", "", "2", "21", "21"],
            [
                await ListAsync("filter=tags.name = oak"),
                await ListAsync("filter=tagIds:5"),
                await ListAsync("filter=maker.name = cedar"),
                await ListAsync("filter=maker:*"),
                await ListAsync("orderBy=maker.name desc"),
                await ListAsync("orderBy=maker.name"),
            ]
        );
        Assert.Empty(await host.PageThroughAsync("/items?filter=maker.teacher.name:*", "id", Guest));
        await host.GetAsync("/tags/5/items", Guest).ExpectAsync(404, "NOT_FOUND");
        await host.PatchAsync("/items/2", """{"tagIds":[5]}""", Guest).RefusedAsync("tagIds");
        await host.PatchAsync("/items/1", """{"tagIds":[2]}""", Guest).ExpectAsync(200);
        Assert.Equal("[2,5]", (await host.GetAsync("/items/1")).Json["tagIds"]!.ToJsonString());
    }

    [SkippableTheory, GuestStores]
    public async Task A_link_that_both_sides_can_write_needs_the_rules_of_both(Store store)
    {
        await using var host = await StartWithRulesAsync(store);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","tagIds":[4]}""", "/items");

        await host.PatchAsync("/items/1", """{"tagIds":[]}""", Guest).ExpectAsync(403, "PERMISSION_DENIED");
        await host.PostAsync("/items", """{"class":"Bust","id":2,"name":"a","tagIds":[4]}""", Guest)
            .ExpectAsync(403, "PERMISSION_DENIED");
        await host.PatchAsync("/items/1", """{"tagIds":[4,3]}""", Guest).ExpectAsync(200);

        Assert.Equal(["1"], await host.PageThroughAsync("/tags/4/items?"));
    }

    [Fact]
    public async Task A_query_filter_holds_through_relations_too()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model.Entity<Tag>().HasQueryFilter(tag => tag.Name != "hidden")
        );
        await RandomItems.SeedRelatedAsync(host);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","tagIds":[1,2]}""", "/items");
        await host.PatchAsync("/tags/2", """{"name":"hidden"}""").ExpectAsync(200);

        Assert.Equal("[1]", (await host.GetAsync("/items/1")).Json["tagIds"]!.ToJsonString());
        Assert.Empty(await host.FilterAsync("tags.name = hidden OR tagIds:2", path: "/items"));
    }

    [Fact]
    public async Task What_cannot_be_followed_is_a_400_that_says_so()
    {
        await using var host = await SharedHost.MuseumAsync();
        (string Query, string Words)[] cases =
        [
            ("orderBy=tags.name", "which has no order"),
            ("orderBy=origin", "which has no order"),
            ("orderBy=caption", "cannot sort"),
            ("filter=maker = a", "Name one of its fields"),
            ("filter=maker.age = 1", "The fields of maker are: id, name"),
            ("filter=maker.teacher.teacher.teacher.name = a", "more than 3 relations"),
            ("filter=state != (SHOWN OR LENT)", "Write NOT state"),
            ("filter=state = (SHOWN OR", "expected a value"),
        ];

        foreach (var (query, words) in cases)
        {
            Assert.Contains(words, (await host.GetAsync($"/items?{query}").RefusedAsync(query.Split('=')[0])).Message);
        }
    }

    private static async Task<SampleHost> StartWithRulesAsync(Store store)
    {
        var host = await MuseumApp.StartAsync(
            store,
            configure: (hierarchy, _) => hierarchy.AddResource<Museum.V1.Tag, Tag>(tags => tags.Rules<TagRules>()),
            makers: makers => makers.Rules<MakerRules>()
        );
        await RandomItems.SeedRelatedAsync(host);
        return host;
    }

    private static bool IsGuest(IHttpContextAccessor http) => http.HttpContext!.Request.Headers.ContainsKey("X-Guest");

    private sealed class TagRules(IHttpContextAccessor http) : ResourceRules<Tag>
    {
        public override Expression<Func<Tag, bool>>? Visible => IsGuest(http) ? tag => tag.Name != "oak" : null;

        public override Task<bool> MayWriteAsync(WriteKind kind, Tag row, CancellationToken cancellationToken) =>
            Task.FromResult(!IsGuest(http) || row.Name != "elm");
    }

    private sealed class MakerRules(IHttpContextAccessor http) : ResourceRules<Maker>
    {
        public override Expression<Func<Maker, bool>>? Visible => IsGuest(http) ? maker => maker.Code != "ada" : null;
    }
}
