using System.Globalization;

namespace GrpcAnimals.Tests;

/// <summary>Seeded items with every kind of field, each spelled as a read gives it back.</summary>
internal sealed class RandomItems(int seed)
{
    public static readonly string[] Makers = ["ada", "b/c", "d,e~f", "é %2F"];
    public static readonly string[] Shelves = ["hall,1", "hall,2", "a~,b,1", "a~~,10"];
    public static readonly string[] Words = ["ash", "birch", "cedar", "elm", "oak"];

    private static readonly string[] s_states = ["STORED", "SHOWN", "LENT"];
    private static readonly string[] s_shared =
    [
        "name",
        "state",
        "risks",
        "isInsured",
        "barcode",
        "grade",
        "exposure",
        "talkTime",
        "page",
        "years",
        "notes",
        "ratings",
        "price",
        "origin",
        "parts",
        "makerId",
        "shelfId",
        "tagIds",
    ];

    private readonly Random _random = new(seed);

    /// <summary>The makers, shelves and tags that items refer to. A tag's name is the word of its number.</summary>
    public static async Task SeedRelatedAsync(RestHost host)
    {
        foreach (var (index, code) in Makers.Index())
        {
            var maker = new JsonObject
            {
                ["id"] = code,
                ["name"] = index == 3 ? null : Words[2 - index],
                ["usual"] = index == 0 ? null : s_states[3 - index],
                ["teacherId"] = index == 0 ? null : Makers[index / 2],
            };
            await host.CreateAsync(maker.ToJsonString(), "/makers");
        }

        foreach (var (index, id) in Shelves.Index())
        {
            await host.CreateAsync($$"""{"id":"{{id}}","label":"{{Words[index]}}"}""", "/shelves");
        }

        foreach (var word in Words)
        {
            await host.CreateAsync($$"""{"name":"{{word}}"}""", "/tags");
        }
    }

    public static IEnumerable<string> FieldsOf(string type) =>
        s_shared.Concat(
            type switch
            {
                "Painting" => ["restorerIds"],
                "Sculpture" => ["foundryId"],
                _ => ["foundryId", "sitter"],
            }
        );

    public T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    public bool Flip() => _random.Next(2) == 0;

    public JsonObject Item(long id, string? type = null)
    {
        type ??= Pick("Painting", "Sculpture", "Bust");
        var item = new JsonObject { ["class"] = type, ["id"] = id };
        foreach (var field in FieldsOf(type).Concat(type == "Painting" ? ["medium"] : []))
        {
            if (ValueOf(field) is { } value)
            {
                item[field] = value;
            }
        }

        return (JsonObject)JsonNode.Parse(item.ToJsonString())!;
    }

    /// <summary>Null if it is to be unset.</summary>
    public JsonNode? ValueOf(string field) =>
        field switch
        {
            "name" or "city" => Pick(Words),
            "state" => Pick(s_states),
            "isInsured" => Flip(),
            "amount" => Pick("0", "0.5", "9.99", "10", "1234567.89"),
            "currency" => Pick("CHF", "EUR", "USD"),
            "north" => Pick(-90, -1, 0, 9, 10),
            "price" => Object("amount", "currency"),
            _ when _random.Next(4) == 0 => null,
            "risks" => Some("LIGHT", "DAMP", "THEFT"),
            "barcode" => Pick<ulong>(0, 7, long.MaxValue, (ulong)long.MaxValue + 1, ulong.MaxValue),
            "grade" => Pick("A", "b", "é"),
            "exposure" => Pick("0s", "90s", "1.500s", "-3s", "180000s"),
            "talkTime" => Pick("00:00:00", "09:30:00", "09:30:00.25", "23:59:59"),
            "page" => Pick("https://example.org/a", "https://example.org/b?c=d", "urn:isbn:1"),
            "years" => Some(1999, 0, -5),
            "notes" => Some("one", "two, three"),
            "ratings" => Flip() ? new JsonObject { ["a b"] = 0 } : new JsonObject { [""] = -1, ["é"] = 5 },
            "origin" => Object("city", "street", "spot"),
            "spot" => Object("north", "east"),
            "east" or "count" => Pick(0, 1, 2),
            "parts" => new JsonArray([.. Enumerable.Range(0, _random.Next(1, 4)).Select(_ => Object("name", "count"))]),
            "makerId" or "foundryId" => Pick(Makers),
            "shelfId" => Pick(Shelves),
            "tagIds" => Some(1, 2, 3, 4, 5),
            "restorerIds" => Some(Makers),
            _ => Pick(Words),
        };

    public static decimal Number(JsonNode value) =>
        decimal.Parse(value.ToString().TrimEnd('s'), CultureInfo.InvariantCulture);

    private JsonArray? Some<T>(params T[] items) =>
        items.Where(_ => Flip()).Select(JsonNode? (item) => JsonValue.Create(item)).ToArray() is [_, ..] chosen
            ? new(chosen)
            : null;

    private JsonObject Object(params string[] fields) =>
        new(fields.Select(field => KeyValuePair.Create(field, ValueOf(field))).Where(part => part.Value is not null));
}
