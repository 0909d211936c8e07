namespace GrpcAnimals.Tests;

/// <summary>Filters and orders on every kind of field, against the same worked out on the items' JSON.</summary>
public class KindQueryTests
{
    private static readonly string[] s_states = ["STORED", "SHOWN", "LENT"];

    [SkippableTheory, MemberData(nameof(MuseumApp.Layouts), MemberType = typeof(MuseumApp))]
    public async Task Filters_and_pages_give_what_a_reference_does(Store store, Mapping mapping, Values values)
    {
        await using var host = await SharedHost.MuseumAsync(store, mapping, values);
        var random = new RandomItems(seed: ((int)store * 100) + ((int)mapping * 10) + (int)values);
        await RandomItems.SeedRelatedAsync(host);
        var items = Enumerable
            .Range(1, 30)
            .Select(number => random.Item((number * 7 % 31) - 3 is var id and not 0 ? id : 99))
            .ToList();
        await host.PostAsync("/items:batchCreate", $$"""{"items":[{{string.Join(',', items)}}]}""").ExpectAsync(200);
        var makers = (await host.GetAsync("/makers")).Json["makers"]!
            .AsArray()
            .ToDictionary(maker => (string)maker!["id"]!);
        items.Sort((left, right) => ((long)left["id"]!).CompareTo((long)right["id"]!));
        var reference = new Reference(makers!);
        var (wrong, checks) = (new List<string>(), (int)store + (int)mapping);

        async Task CheckAsync(string option, string path, string text, Func<IEnumerable<JsonObject>> expected)
        {
            // Most of the time goes into compiling what reads a whole item, so each layout does that for some of them.
            var mask = Effort.IsLong || ++checks % 6 == (int)values ? "" : "&readMask=id";
            var url = $"/items?pageSize={(option == "filter" ? 100 : 8)}&{option}={Uri.EscapeDataString(text)}{mask}";
            var first = await host.GetAsync(url);
            var isRight = IsRefused(store, values, option == "filter" ? text : $"{path} <")
                ? first.Status == 400 && first.ViolatedFields.SequenceEqual([option])
                : first.Status == 200
                    && expected()
                        .Select(item => item["id"]!.ToString())
                        .SequenceEqual(option == "filter" ? first.Each("id") : await host.PageThroughAsync(url));
            wrong.AddRange(
                isRight
                    ? []
                    :
                    [
                        $"{option}={text}: {first.Status} {first.Text[..Math.Min(first.Text.Length, first.Status == 200 ? 0 : 200)]}",
                    ]
            );
        }

        foreach (var (path, test, holds) in Filters(random))
        {
            var isNegated = random.Flip();
            await CheckAsync("filter", path, $"{(isNegated ? "NOT " : "")}{path} {test}", () =>
                items.Where(item => reference.At(item, path).Any(holds) != isNegated)
            );
        }

        foreach (var path in Orders)
        {
            var sign = random.Flip() ? 1 : -1;
            var order = Comparer<JsonNode?>.Create(
                (left, right) =>
                    left is null || right is null
                        ? (left is null).CompareTo(right is null)
                        : sign * Compare(path, left, right)
            );
            await CheckAsync("orderBy", path, $"{path}{(sign < 0 ? " desc" : "")}", () =>
                items.OrderBy(item => reference.At(item, path).FirstOrDefault(), order)
            );
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    private static string[] Orders =>
        [
            "id",
            "barcode",
            "grade",
            "exposure",
            "talkTime",
            "page",
            "makerId",
            "medium",
            "price.amount",
            "price.currency",
            "origin.city",
            "origin.spot.north",
            "maker.name",
            "maker.usual",
            "maker.teacher.name",
            "foundry.name",
            "shelf.label",
        ];

    /// <summary>What the manual says that this database cannot do.</summary>
    private static bool IsRefused(Store store, Values values, string filter)
    {
        var path = filter.Replace("NOT ", "").Split(' ', '.')[0];
        return path is "notes" or "ratings" or "caption"
            || (path is "price" or "origin" && values == Values.Converted)
            || (path == "parts" && values is Values.Converted or Values.Complex)
            || (path == "exposure" && store.IsSqlite() && filter.Contains('<'))
            || (
                (path == "parts" || filter.Contains("origin.spot"))
                && store == Store.GuestMariaDb
                && values is Values.ComplexJson or Values.OwnedJson
            );
    }

    private static int Compare(string path, JsonNode left, JsonNode right) =>
        path.Split('.')[^1] switch
        {
            "id" or "barcode" or "exposure" or "amount" or "north" or "count" => RandomItems
                .Number(left)
                .CompareTo(RandomItems.Number(right)),
            "usual" => Array.IndexOf(s_states, (string)left!) - Array.IndexOf(s_states, (string)right!),
            _ => string.CompareOrdinal(left.ToString(), right.ToString()),
        };

    private static IEnumerable<(string Path, string Test, Func<JsonNode, bool> Holds)> Filters(RandomItems random)
    {
        JsonNode Any(string field) =>
            Enumerable.Repeat(field, 99).Select(random.ValueOf).First(value => value is not null) is var value
            && value is JsonArray items
                ? items[0]!
                : value!;

        foreach (
            var path in new[]
            {
                "barcode",
                "grade",
                "exposure",
                "talkTime",
                "price.amount",
                "origin.spot.north",
                "parts.count",
                "maker.name",
            }
        )
        {
            var value = Any(path.Split('.')[^1]);
            yield return (path, $"<= \"{value}\"", held => Compare(path, held, value) <= 0);
        }

        foreach (
            var path in new[]
            {
                "exposure",
                "page",
                "isInsured",
                "makerId",
                "shelfId",
                "foundryId",
                "price.currency",
                "origin.city",
                "parts.name",
                "maker.teacher.name",
                "restorers.name",
            }
        )
        {
            var (value, isEqual) = (Any(path.Split('.')[^1]), random.Flip());
            yield return (path, $"{(isEqual ? "=" : "!=")} \"{value}\"", held =>
                (held.ToString() == value.ToString()) == isEqual
            );
        }

        foreach (var path in new[] { "risks", "years", "notes", "tagIds", "restorerIds" })
        {
            var value = Any(path);
            yield return (path, $": \"{value}\"", held => held.ToString() == value.ToString());
        }

        foreach (
            var path in new[]
            {
                "risks",
                "shelfId",
                "origin",
                "origin.spot",
                "origin.street",
                "parts",
                "tagIds",
                "maker",
                "tags",
                "ratings",
                "caption",
            }
        )
        {
            yield return (path, ":*", _ => true);
        }

        yield return ("id", "> 9", id => (long)id > 9);
        yield return ("tags.name", ":A", name => name.ToString().Contains('a'));
        yield return ("page", "= \"https://*\"", page =>
            page.ToString().StartsWith("https://", StringComparison.Ordinal)
        );
        yield return ("page", ":ISBN", page => page.ToString().Contains("isbn"));
        yield return ("state", "= (SHOWN OR LENT)", state => state.ToString() != "STORED");
        yield return ("shelf.label", "= (ash OR (birch))", label => label.ToString() is "ash" or "birch");
    }

    private sealed class Reference(Dictionary<string, JsonNode> makers)
    {
        /// <summary>Every value that a path leads to.</summary>
        public IEnumerable<JsonNode> At(JsonNode item, string path) =>
            path.Split('.')
                .Aggregate<string, IEnumerable<JsonNode>>([item], (holders, name) =>
                    holders.SelectMany(holder => Step(holder, name))
                );

        private IEnumerable<JsonNode> Step(JsonNode holder, string name) =>
            name switch
            {
                "maker" or "foundry" or "teacher" => Step(holder, $"{name}Id").Select(id => makers[id.ToString()]),
                "restorers" => Step(holder, "restorerIds").Select(id => makers[id.ToString()]),
                "tags" => Step(holder, "tagIds")
                    .Select(id => new JsonObject { ["name"] = RandomItems.Words[(int)id - 1] }),
                "shelf" => Step(holder, "shelfId")
                    .Select(id => new JsonObject
                    {
                        ["label"] = RandomItems.Words[Array.IndexOf(RandomItems.Shelves, id.ToString())],
                    }),
                _ => (holder[name] as JsonArray ?? (IEnumerable<JsonNode?>)[holder[name]]).OfType<JsonNode>(),
            };
    }
}
