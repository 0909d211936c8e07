namespace GrpcAnimals.Tests;

public class ExampleTests
{
    [Fact]
    public async Task Each_class_has_an_example_that_names_it_and_every_example_fits_its_schema_and_can_be_sent()
    {
        await using var animals = await SharedHost.TakeAsync(Store.Memory);
        await using var places = await SharedHost.PlacesAsync();
        await using var people = await SharedHost.PeopleAsync();
        await using var museum = await SharedHost.MuseumAsync();

        foreach (var host in new RestHost[] { animals, places, people, museum })
        {
            var document = await OpenApiDocument.ReadAsync(host);
            CheckAnswers(document);
            CheckBodies(document);
        }

        await SendAsync(animals, "/animals", "/shelters");
        await SendAsync(museum, "/items", "/makers", "/tags");
    }

    /// <summary>Sends each example of the creates and batches of these collections, one after another.</summary>
    private static async Task SendAsync(RestHost host, params string[] collections)
    {
        var examples = (
            from route in (await OpenApiDocument.ReadAsync(host)).Operations
            where route.Verb == "POST" && collections.Contains(route.Path.Split(':')[0])
            orderby route.Path
            from example in route.Operation["requestBody"]!["content"]!["application/json"]!["examples"]?.AsObject()
                ?? []
            select (route.Path, Json: $"{example.Value!["value"]}")
        ).ToList();
        Assert.Contains(examples, example => example.Path == $"{collections[0]}:batchUpdate");
        foreach (var (path, json) in examples)
        {
            await host.PostAsync(path, json).ExpectAsync(path.Contains(':') ? 200 : 201);
        }
    }

    private static void CheckAnswers(OpenApiDocument document)
    {
        var hierarchies = document.Root["components"]!["schemas"]!
            .AsObject()
            .Where(named => named.Value!["oneOf"] is not null)
            .ToList();
        Assert.NotEmpty(hierarchies);
        foreach (var (name, schema) in hierarchies)
        {
            var (examples, discriminator) = (schema!["examples"]!.AsArray(), schema["discriminator"]!);
            var reference = new JsonObject { ["$ref"] = $"#/components/schemas/{name}" };
            Assert.Equal(
                discriminator["mapping"]!.AsObject().Select(type => type.Key),
                examples.Select(example => (string?)example![$"{discriminator["propertyName"]}"])
            );
            Assert.All(examples, example => Assert.True(document.Accepts(reference, $"{example}"), $"{example}"));
        }
    }

    private static void CheckBodies(OpenApiDocument document)
    {
        var examples = (
            from route in document.Operations
            let body = route.Operation["requestBody"]?["content"]!["application/json"]
            from example in body?["examples"]?.AsObject() ?? []
            select (Schema: body["schema"]!, Json: $"{example.Value!["value"]}")
        ).ToList();
        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.True(document.Accepts(example.Schema, example.Json), example.Json));
    }
}
