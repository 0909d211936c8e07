using Microsoft.EntityFrameworkCore;
using Museum;

namespace GrpcAnimals.Tests;

/// <summary>Mappings and rules in which a value could be lost, or an answer be wrong, with no error.</summary>
public class AwkwardColumnTests
{
    [
        Theory,
        InlineData(Values.Owned),
        InlineData(Values.OwnedJson),
        InlineData(Values.ComplexJson),
        InlineData(Values.Converted)
    ]
    public async Task An_item_of_a_list_keeps_what_is_left_out_of_the_api(Values values)
    {
        await using var host = await MuseumApp.StartAsync(values: values);
        await host.UseAsync<MuseumContext, int>(museum =>
        {
            var item = new Bust("a") { Number = new(1), Price = new(0, "EUR") };
            item.Parts.AddRange([new() { Name = "lid", Safe = "s1" }, new() { Name = "pin" }]);
            museum.Add(item);
            return museum.SaveChangesAsync();
        });

        await host.PatchAsync("/items/1", """{"parts":[{"name":"cap"},{"name":"lid"}]}""").ExpectAsync(200);
        await host.PatchAsync("/items/1", """{"parts":[{"name":"lid","count":2}]}""").RefusedAsync("parts");

        var stored = await host.UseAsync((MuseumContext museum) => museum.Set<Item>().SingleAsync());
        Assert.Equal([("cap", null), ("lid", "s1")], stored.Parts.Select(part => (part.Name, part.Safe)));
        await host.PatchAsync("/items/1", """{"parts":[{"name":"cap"}]}""").ExpectAsync(200);
    }

    [Fact]
    public async Task Null_clears_a_field_that_a_new_row_has_a_value_for()
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Awkward.Plain>(Store.GuestSqlite, shortcuts: null),
            Store.GuestSqlite
        );
        var client = new AnimalService.AnimalServiceClient(host.Channel());

        Assert.Equal("folded", (await host.CreateAsync("""{"class":"Bird"}"""))["wing"]);
        Assert.Null((await host.PatchAsync("/animals/1", """{"wing":null}""").ExpectAsync(200))["wing"]);
        Assert.Null((await host.PutAsync("/animals/1", """{"class":"Bird"}""").ExpectAsync(200))["wing"]);
        await host.PatchAsync("/animals/1", """{"wing":"big"}""").ExpectAsync(200);
        var cleared = await client.UpdateAnimalAsync(
            new()
            {
                Animal = new() { Id = 1 },
                UpdateMask = new() { Paths = { "bird.wing" } },
            }
        );
        Assert.False(cleared.Bird.HasWing);
    }

    [SkippableTheory, GuestStores]
    public async Task A_map_that_is_sent_unchanged_in_any_order_keeps_the_etag(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a"}""", "/items");
        var loan = await host.CreateAsync("""{"itemId":1,"start":"2030-01-01","terms":{"b":"x","a":"y"}}""", "/loans");
        async Task<string?> EtagAfterAsync(string terms) =>
            (await host.PatchAsync("/loans/1,2030-01-01", $$"""{"terms":{{terms}}}""").ExpectAsync(200))["etag"];

        Assert.Equal(loan["etag"], await EtagAfterAsync("""{"b":"x","a":"y"}"""));
        Assert.Equal(loan["etag"], await EtagAfterAsync("""{"a":"y","b":"x"}"""));
        Assert.NotEqual(loan["etag"], await EtagAfterAsync("""{"a":"x","b":"y"}"""));
    }

    [SkippableTheory, GuestStores]
    public async Task A_filter_compares_with_its_own_value_where_a_converter_would_round_it(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
        {
            model
                .Entity<Item>()
                .Property(item => item.Exposure)
                .HasConversion(time => (int)time!.Value.TotalMinutes, minutes => TimeSpan.FromMinutes(minutes));
            model
                .Entity<Maker>()
                .Property(maker => maker.Register)
                .HasConversion(number => checked((int)number!.Value), number => number);
        });
        foreach (var (id, seconds) in new[] { (1, -120), (2, -60), (3, 60), (4, 120) })
        {
            await host.CreateAsync($$"""{"class":"Bust","id":{{id}},"name":"a","exposure":"{{seconds}}s"}""", "/items");
        }

        foreach (
            var (test, ids) in new[]
            {
                ("= 90s", ""),
                ("!= 90s", "1234"),
                ("< 90s", "123"),
                (">= 90s", "4"),
                ("<= \"-90s\"", "1"),
                ("> \"-90s\"", "234"),
            }
        )
        {
            Assert.Equal(ids, string.Concat(await host.FilterAsync($"exposure {test}", path: "/items")));
        }

        await host.PostAsync("/makers", """{"id":"a","register":5000000000}""").RefusedAsync("register");
        await host.GetAsync("/makers?filter=register < 5000000000").RefusedAsync("filter");
    }

    [SkippableTheory, GuestStores]
    public async Task A_pair_that_a_join_table_repeats_is_one_link(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model => model
                .Entity<Item>()
                .HasMany(item => item.Tags)
                .WithMany(tag => tag.Items)
                .UsingEntity(join =>
                {
                    join.IndexerProperty<int>("Id");
                    join.HasKey("Id");
                }));
        await RandomItems.SeedRelatedAsync(host);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","tagIds":[1,2]}""", "/items");
        await host.UseAsync<MuseumContext, int>(museum =>
        {
            museum
                .Set<Dictionary<string, object>>("ItemTag")
                .Add(new() { ["ItemsNumber"] = new ItemId(1), ["TagsTagId"] = 1 });
            return museum.SaveChangesAsync();
        });

        var read = (await host.GetAsync("/items/1")).Json;

        Assert.Equal(("[1,2]", 2), (read["tagIds"]!.ToJsonString(), read["tags"]!.AsArray().Count));
        Assert.Null((await host.PatchAsync("/items/1", """{"tagIds":[]}""")).Expect(200)["tagIds"]);
    }

    [SkippableTheory, GuestStores]
    public async Task A_rule_that_reads_a_collection_sees_it_as_it_would_be(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a"}""", "/items");
        await host.CreateAsync("""{"class":"Bust","id":2,"name":"a"}""", "/items");
        await host.CreateAsync("""{"name":"good","itemIds":[1,2]}""", "/tags");

        await host.PostAsync("/tags", """{"name":"best","itemIds":[1,2]}""").ExpectAsync(400, "INVALID_FIELD");
        await host.PatchAsync("/tags/1", """{"name":"best"}""").ExpectAsync(400, "INVALID_FIELD");

        Assert.Equal(["good"], (await host.GetAsync("/tags")).Each("name"));
        await host.PatchAsync("/tags/1", """{"name":"best","itemIds":[2]}""").ExpectAsync(200);
    }
}
