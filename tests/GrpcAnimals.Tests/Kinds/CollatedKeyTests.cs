using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Museum;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Text keys whose collation ignores case, with foreign keys that another program stored in upper case.</summary>
public class CollatedKeyTests
{
    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_reference_and_its_collection_are_nested_as_the_database_matches_them(Store store)
    {
        await using var host = await StartAsync(store);
        var codes = Enumerable.Range(10, 40).Select(number => $"m{number}").ToList();
        await Task.WhenAll(codes.Select(code => host.CreateAsync($$"""{"id":"{{code}}"}""", "/makers")));
        await host.CreateAsync("""{"id":"hall,2"}""", "/shelves");
        List<string> makers = [.. codes, .. Enumerable.Repeat("m10", 60)];
        var items = makers.Select(
            (code, index) =>
                $$"""{"class":"Bust","id":{{index + 1}},"name":"a","makerId":"{{code}}","shelfId":"hall,2"}"""
        );
        await host.PostAsync("/items:batchCreate", $$"""{"items":[{{string.Join(',', items)}}]}""").ExpectAsync(200);
        await host.RunInMuseumAsync(
            """UPDATE "Item" SET "MakerCode" = upper("MakerCode"), "ShelfRoom" = 'HALL' WHERE "Number" < 70"""
        );

        var listed = (await host.GetAsync("/items?pageSize=100").ExpectAsync(200)).Json["items"]!.AsArray();
        var maker = await host.GetAsync("/makers/m10").ExpectAsync(200);
        var rest = await host.GetAsync($"/makers/m10/items?pageToken={maker["itemsNextPageToken"]}").ExpectAsync(200);

        Assert.Equal(makers, listed.Select(item => (string?)item!["maker"]?["id"]));
        Assert.All(listed, item => Assert.Equal("hall,2", (string?)item!["shelf"]?["id"]));
        Assert.Equal([1, .. Enumerable.Range(41, 60)], [.. IdsIn(maker.Json["items"]), .. IdsIn(rest.Json["items"])]);
        Assert.Equal(Enumerable.Range(1, 50), IdsIn((await host.GetAsync("/shelves/hall,2")).Json["items"]));
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task A_write_takes_an_id_in_any_case_that_the_database_does(Store store)
    {
        await using var host = await StartAsync(store);
        await host.CreateAsync("""{"id":"ann"}""", "/makers");
        await host.CreateAsync("""{"id":"bob"}""", "/makers");

        var created = await host.CreateAsync(
            """{"class":"Painting","id":1,"name":"a","makerId":"ANN","restorerIds":["Ann","ANN"]}""",
            "/items"
        );
        await host.RunInMuseumAsync("""UPDATE "MakerPainting" SET "RestorersCode" = 'ANN' """);
        var changed = await host.PatchAsync("/items/1", """{"restorerIds":["aNN","BOB"]}""").ExpectAsync(200);

        Assert.Equal("ann", (string?)created.Json["maker"]?["id"]);
        Assert.Equal(["ann", "bob"], changed.Json["restorers"]!.AsArray().Select(maker => (string?)maker!["id"]));
        await host.PatchAsync("/items/1", """{"restorerIds":["ANN","cy"]}""").RefusedAsync("restorerIds");
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task Both_ends_of_a_one_to_one_are_nested(Store store)
    {
        await using var host = await StartAsync(
            store,
            (hierarchy, _) =>
                hierarchy.AddResource<Museum.V1.Passport, Passport>(passports =>
                    passports.Rename(passport => passport.ItemNumber, "item_id")
                ),
            model =>
            {
                model.Entity<Passport>().Property(passport => passport.ItemNumber).ValueGeneratedNever();
                model
                    .Entity<Item>()
                    .HasOne(item => item.Passport)
                    .WithOne(passport => passport.Item)
                    .HasForeignKey<Passport>(passport => passport.Issuer)
                    .HasPrincipalKey<Item>(item => item.Name);
            }
        );
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"zeus"}""", "/items");
        await host.RunInMuseumAsync("""INSERT INTO "Passport" ("ItemNumber", "Issuer") VALUES (7, 'ZEUS')""");

        Assert.Equal("7", (await host.GetAsync("/items/1")).Json["passport"]?["id"]?.ToString());
        Assert.Equal(1, (int?)(await host.GetAsync("/passports/7")).Json["item"]?["id"]);
    }

    [SkippableTheory, GuestStores]
    public async Task Keys_that_differ_in_case_stay_apart_where_the_database_keeps_them_so(Store store)
    {
        await using var host = await SharedHost.MuseumAsync(store);
        await host.CreateAsync("""{"id":"ann"}""", "/makers");
        await host.CreateAsync("""{"id":"ANN"}""", "/makers");

        await host.CreateAsync("""{"class":"Painting","id":1,"name":"a","makerId":"ANN"}""", "/items");

        Assert.Empty(IdsIn((await host.GetAsync("/makers/ann")).Json["items"]));
        Assert.Equal([1], IdsIn((await host.GetAsync("/makers/ANN")).Json["items"]));
        await host.PatchAsync("/items/1", """{"restorerIds":["ann","Ann"]}""").RefusedAsync("restorerIds");
    }

    private static IEnumerable<int> IdsIn(JsonNode? items) => items?.AsArray().Select(item => (int)item!["id"]!) ?? [];

    private static Task<SampleHost> StartAsync(
        Store store,
        Action<HierarchyBuilder, IServiceCollection>? configure = null,
        Action<ModelBuilder>? change = null
    ) => MuseumApp.StartAsync(store, configure: configure, change: model =>
        {
            change?.Invoke(model);
            var collation = store == Store.GuestSqlite ? "NOCASE" : "utf8mb4_general_ci";
            if (store == Store.GuestPostgres)
            {
                collation = "any_case";
                model.HasCollation(collation, locale: "und-u-ks-level2", provider: "icu", deterministic: false);
            }

            var keys = model
                .Model.GetEntityTypes()
                .SelectMany(type => type.GetDeclaredProperties())
                .Where(column => column.ClrType == typeof(string) && (column.IsKey() || column.IsForeignKey()));
            keys.ToList().ForEach(column => column.SetCollation(collation));
        });
}
