using System.Text.Json;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.FlatJson;
using Items = Museum.V1.ItemService.ItemServiceClient;

namespace GrpcAnimals.Tests;

/// <summary>Whatever is written, in whichever way, is what both protocols read.</summary>
public class RoundTripTests
{
    private static readonly FlatMessage s_shape = new FlatSchema { IsConcrete = type => type.Name != "Item" }.Describe(
        Museum.V1.Item.Descriptor
    );
    private static readonly string[] s_nested = ["maker", "shelf", "foundry", "tags", "restorers"];

    [SkippableTheory, MemberData(nameof(MuseumApp.Layouts), MemberType = typeof(MuseumApp))]
    public async Task Every_kind_of_field_comes_back_as_it_was_written(Store store, Mapping mapping, Values values)
    {
        await using var host = await SharedHost.MuseumAsync(store, mapping, values);
        using var channel = host.Channel();
        var (client, random) = (
            new Items(channel),
            new RandomItems(seed: ((int)store * 100) + ((int)mapping * 10) + (int)values)
        );
        await RandomItems.SeedRelatedAsync(host);

        var count = Effort.Of(5, 20);
        for (var id = 1; id <= count; id++)
        {
            var item = random.Item(id);
            var answer = random.Flip()
                ? (await host.CreateAsync(item.ToJsonString(), "/items")).Text
                : s_shape.Format(await client.CreateItemAsync(new() { Item = ToMessage(item) }));
            for (var step = 0; step < 5; step++)
            {
                var read = (await host.GetAsync($"/items/{id}")).Expect(200).Text;
                Assert.Equal(Sorted(Expected(item)), Sorted(WithoutNested(read)));
                Assert.Equal((read, read), (answer, s_shape.Format(await client.GetItemAsync(new() { Id = id }))));
                answer = await random.Pick(PatchAsync, MaskAsync, ReplaceAsync, PutBackAsync)();
            }

            async Task<string> PatchAsync()
            {
                var patch = PatchOf(item, RandomItems.FieldsOf((string)item["class"]!), random);
                return (await host.PatchAsync($"/items/{id}", patch.ToJsonString())).Expect(200).Text;
            }

            async Task<string> MaskAsync()
            {
                var other = random.Item(id, (string)item["class"]!);
                List<string> paths =
                [
                    .. RandomItems.FieldsOf((string)item["class"]!).Where(field => field != "price" && random.Flip()),
                ];
                paths.ForEach(field => Put(item, field, other[field]));
                Put((JsonObject)item["price"]!, "currency", other["price"]!["currency"]);
                var mask = new FieldMask
                {
                    Paths = { paths.Select(JsonNamingPolicy.SnakeCaseLower.ConvertName), "price.currency" },
                };
                return s_shape.Format(
                    await client.UpdateItemAsync(new() { Item = ToMessage(other), UpdateMask = mask })
                );
            }

            async Task<string> ReplaceAsync()
            {
                var other = random.Item(id, (string)item["class"]!);
                Put(other, "medium", item["medium"]);
                item = other;
                return (await host.PutAsync($"/items/{id}", item.ToJsonString())).Expect(200).Text;
            }

            async Task<string> PutBackAsync() => (await host.PutAsync($"/items/{id}", answer)).Expect(200).Text;
        }

        await host.DeleteAsync("/items/1").ExpectAsync(204);
        Assert.Equal(
            Enumerable.Range(2, count - 1).Select(id => $"{id}"),
            await host.PageThroughAsync("/items?pageSize=3")
        );
    }

    private static Museum.V1.Item ToMessage(JsonObject item)
    {
        var violations = new List<FieldViolation>();
        var message = (Museum.V1.Item)s_shape.Read(JsonSerializer.SerializeToElement(item), violations);
        Assert.Empty(violations);
        return message;
    }

    private static void Put(JsonObject target, string field, JsonNode? value)
    {
        target.Remove(field);
        if (value is not null)
        {
            target[field] = value.DeepClone();
        }
    }

    /// <summary>Makes a merge patch, and applies it to <paramref name="target"/>.</summary>
    private static JsonObject PatchOf(JsonObject target, IEnumerable<string> fields, RandomItems random)
    {
        var patch = new JsonObject();
        foreach (var field in fields.Where(_ => random.Flip()))
        {
            string[] parts = field switch
            {
                "price" => ["amount", "currency"],
                "origin" => ["city", "street", "spot"],
                "spot" => ["north", "east"],
                _ => [],
            };
            var value = random.ValueOf(field);
            if (parts.Length > 0 && value is not null && target[field] is JsonObject stored)
            {
                patch[field] = PatchOf(stored, parts, random);
            }
            else
            {
                Put(target, field, patch[field] = value);
            }
        }

        return patch;
    }

    private static JsonObject Expected(JsonObject item)
    {
        var expected = (JsonObject)item.DeepClone();
        (expected["caption"], expected["daysLent"]) = ($"{item["name"]} ({item["id"]})", 0);
        return expected;
    }

    private static JsonObject WithoutNested(string read)
    {
        var item = (JsonObject)JsonNode.Parse(read)!;
        item.Remove("etag");
        foreach (var name in s_nested)
        {
            var ids = item[name] is JsonArray rows
                ? new JsonArray([.. rows.Select(row => row!["id"]!.DeepClone())])
                : item[name]?["id"];
            Assert.Equal(
                item[name.EndsWith('s') ? $"{name[..^1]}Ids" : $"{name}Id"]?.ToJsonString(),
                ids?.ToJsonString()
            );
            item.Remove(name);
        }

        return item;
    }

    private static string Sorted(JsonNode? node) =>
        node switch
        {
            JsonObject parts =>
                $"{{{string.Join(',', parts.OrderBy(part => part.Key, StringComparer.Ordinal).Select(part => $"{part.Key}:{Sorted(part.Value)}"))}}}",
            JsonArray items => $"[{string.Join(',', items.Select(Sorted))}]",
            _ => $"{node}",
        };
}
