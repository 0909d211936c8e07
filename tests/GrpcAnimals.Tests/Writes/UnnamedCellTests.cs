using GrpcAnimals.Tests.Desk;

namespace GrpcAnimals.Tests;

/// <summary>After any write, each column and row that the request did not name is byte for byte as it was.</summary>
public class UnnamedCellTests
{
    private const int Steps = 24;

    public static TheoryData<Store, Mapping, Values> Layouts { get; } =
        new()
        {
            { Store.GuestSqlite, Mapping.PerHierarchy, Values.Owned },
            { Store.GuestSqlite, Mapping.PerConcreteType, Values.Converted },
            { Store.GuestPostgres, Mapping.PerHierarchy, Values.ComplexJson },
            { Store.GuestPostgres, Mapping.PerType, Values.Converted },
            { Store.GuestMariaDb, Mapping.PerHierarchy, Values.Complex },
            { Store.GuestMemory, Mapping.PerHierarchy, Values.Converted },
        };

    [SkippableTheory, MemberData(nameof(Layouts))]
    public async Task It_holds_in_the_museum(Store store, Mapping mapping, Values values)
    {
        await using var host = await MuseumApp.StartAsync(store, mapping, values);
        var random = new RandomItems(seed: 30);
        await RandomItems.SeedRelatedAsync(host);
        var ids = await CreateAsync(
            host,
            "/items",
            Enumerable.Range(1, 8).Select(id => random.Item(id).ToJsonString())
        );

        await new RandomWrites(host, host.CellsAsync<Museum.MuseumContext>, "Item", "/items")
        {
            Fixed = ["medium", "caption", "daysLent", "maker", "shelf", "foundry", "tags", "restorers"],
            OfSubclasses = ["medium", "foundry", "sitter"],
            Classes = values == Values.Owned ? [] : ["Sculpture", "Bust"],
            Columns = new() { ["restorerIds"] = "MakerPainting", ["tagIds"] = "ItemTag" },
        }.RunAsync(ids, Steps, seed: (int)store + (int)mapping);
    }

    [SkippableTheory, Stores]
    public async Task It_holds_for_places(Store store)
    {
        await using var host = await SampleHost.PlacesAsync(
            store,
            store.IsGuest() && !store.IsMemory() ? Mapping.PerType : Mapping.PerHierarchy
        );
        var ids = await CreateAsync(host, "/places", PlacesTests.Bodies);

        await new RandomWrites(host, host.CellsAsync<Places.PlacesContext>, "Place", "/places")
        {
            Discriminator = "model",
            OfSubclasses = ["serves", "capacity", "oven", "toppings", "slice", "licence", "inspect", "rating", "glass"],
            Classes = ["Place", "Restaurant", "Pizzeria", "Bar"],
            Columns = new() { ["address"] = "Street" },
        }.RunAsync(ids, Steps, seed: (int)store);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Memory, Store.Postgres)]
    public async Task It_holds_for_people(Store store)
    {
        await using var host = await SampleHost.PeopleAsync(store);
        await host.CreateAsync("{}", "/families");
        var ids = await CreateAsync(
            host,
            "/people",
            [
                """{"class":"Person","firstName":"a","familyId":1}""",
                """{"class":"Clergy","lastName":"b","category":"BISHOP","inResidence":false}""",
                """{"class":"Clergy","firstName":"c","familyId":1}""",
                """{"class":"Religious","lastName":"d"}""",
            ]
        );

        await new RandomWrites(host, host.CellsAsync<People.PeopleContext>, "Person", "/people")
        {
            HasPut = false,
            Fixed = ["family"],
            OfSubclasses = ["category", "inResidence"],
            Classes = ["Person", "Clergy", "Religious"],
        }.RunAsync(ids, Steps, seed: (int)store);
    }

    [SkippableTheory, Stores]
    public async Task It_holds_for_values_that_no_message_can_give_back(Store store)
    {
        await using var host = await (store.IsGuest() ? DeskApp.StartAsync<PerType>(store) : DeskApp.StartAsync(store));
        var ids = await CreateAsync(
            host,
            "/tickets",
            ["""{"class":"Bug","boardId":1,"card":"5500","password":"p","labelIds":[1,2],"codes":[7]}"""]
        );

        await new RandomWrites(host, host.CellsAsync, "Ticket", "/tickets")
        {
            OfSubclasses = ["weight", "trace", "votes"],
            Classes = store.IsMemory() ? [] : ["Ticket", "Bug", "Idea"],
            Columns = new() { ["labelIds"] = "LabelTicket" },
        }.RunAsync(["1", "2", .. ids], 2 * Steps, seed: (int)store);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task It_holds_for_animals_with_every_shortcut(Store store)
    {
        await using var host = await SampleHost.StartAsync(
            AwkwardApp.Build<Awkward.Lossy>(store, ProtoHierarchy.Sqlite.SqliteShortcuts.All),
            store
        );
        var ids = await CreateAsync(
            host,
            "/animals",
            [
                """{"class":"Dog","name":"a","age":1,"tail":"long","description":"x"}""",
                """{"class":"Dog","name":"b","status":"ADOPTED"}""",
                """{"class":"Bird","name":"c","listEndTime":"2030-01-01T00:00:00Z"}""",
            ]
        );

        await new RandomWrites(host, host.CellsAsync, "Animal", "/animals")
        {
            Fixed = ["name", "createTime", "updateTime", "excerpt", "hasMore"],
            Stamps = ["Etag", "UpdateTime", "Excerpt", "HasMore"],
            OfSubclasses = ["wing", "tail"],
            Classes = ["Dog", "Bird"],
        }.RunAsync(ids, 2 * Steps, seed: (int)store);
    }

    private static async Task<List<string>> CreateAsync(SampleHost host, string path, IEnumerable<string> bodies)
    {
        var ids = new List<string>();
        foreach (var body in bodies)
        {
            ids.Add((await host.CreateAsync(body, path))["id"]!);
        }

        return ids;
    }
}
