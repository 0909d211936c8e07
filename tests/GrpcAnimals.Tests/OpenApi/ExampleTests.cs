namespace GrpcAnimals.Tests;

public class ExampleTests
{
    [Fact]
    public async Task Each_class_has_an_example_that_names_it_and_every_example_fits_its_schema()
    {
        await using var animals = await TestHost.StartAsync(Store.Memory);
        await using var places = await SampleHost.PlacesAsync();
        await using var people = await SampleHost.PeopleAsync();
        await using var museum = await MuseumApp.StartAsync();

        foreach (var host in new RestHost[] { animals, places, people, museum })
        {
            var document = await OpenApiDocument.ReadAsync(host);
            CheckAnswers(document);
            CheckBodies(document);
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
