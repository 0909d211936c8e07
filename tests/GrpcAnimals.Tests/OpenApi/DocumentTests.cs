using System.Text.RegularExpressions;

namespace GrpcAnimals.Tests;

public class DocumentTests
{
    private const string Bird =
        """{"class":"Bird","name":"Pip","age":3,"wing":"big","status":"ADOPTED","description":"a","listEndTime":"2031-01-01T00:00:00Z"}""";

    [Fact]
    public async Task Real_answers_of_every_animal_route_fit_the_document()
    {
        await using var host = await TestHost.StartAsync();

        await CheckAsync(
            host,
            $$"""201 POST /shelters {"name":"North","animals":[{{Bird}},{"class":"Dog"}]}""",
            $"201 POST /animals {Bird}",
            """200 POST /animals:batchCreate {"animals":[{"class":"Dog","tail":"long"}]}""",
            """200 POST /animals:batchUpsert {"animals":[{"class":"Dog","externalId":"a"}]}""",
            "200 GET /animals/1",
            "200 GET /animals?showTotalSize=true&pageSize=1",
            "200 GET /animals?view=FULL",
            "200 GET /animals:stream",
            "200 GET /shelters/1",
            "200 GET /shelters?view=FULL",
            "200 GET /shelters/1/animals",
            """200 PATCH /animals/1 {"wing":null,"status":null}""",
            $"200 PUT /animals/1 {Bird}",
            """200 POST /animals/1:reclassify {"class":"Dog"}""",
            "204 DELETE /animals/1",
            "200 GET /animals/1?showDeleted=true",
            "200 POST /animals/1:undelete {}",
            """204 POST /animals:batchDelete {"ids":[2]}""",
            """200 PATCH /shelters/1 {"name":null}""",
            """200 PUT /shelters/1 {"name":"South"}""",
            "204 DELETE /shelters/1?force=true",
            """400 POST /animals {"class":"Fish"}""",
            "404 GET /animals/99",
            """409 PATCH /animals/3 {"etag":"stale"}"""
        );
    }

    [Fact]
    public async Task Real_answers_of_every_place_route_fit_the_document()
    {
        await using var host = await SampleHost.PlacesAsync();
        var id = (await host.CreateAsync(PlacesTests.Bodies[2], "/places"))["id"];

        await CheckAsync(
            host,
            [
                .. PlacesTests.Bodies.Select(body => $"201 POST /places {body}"),
                "200 GET /places",
                $"200 GET /places/{id}",
                $$"""200 PATCH /places/{{id}} {"capacity":3,"oven":null}""",
                $"200 PUT /places/{id} {PlacesTests.Bodies[4]}",
                $"200 POST /places/{id}:reclassify {PlacesTests.Bodies[3]}",
                $"204 DELETE /places/{id}",
                """204 POST /places:batchDelete {"ids":[]}""",
            ]
        );
    }

    [Fact]
    public async Task Real_answers_of_every_people_route_fit_the_document()
    {
        await using var host = await SampleHost.PeopleAsync();

        await CheckAsync(
            host,
            """201 POST /orders {"name":"x"}""",
            "200 GET /orders/1",
            "404 GET /statuses/9",
            """201 POST /statuses {"label":"x"}""",
            """201 POST /families {"members":[{"class":"Clergy","statusId":1},{"class":"Person"}]}""",
            """201 POST /people {"class":"Religious","superiorId":1,"orderId":1}""",
            "200 GET /people",
            "200 GET /people/3",
            "200 GET /families/1",
            "200 GET /families/1/members",
            """200 PATCH /people/3 {"superiorId":3}""",
            """200 POST /people/2:reclassify {"class":"Clergy"}""",
            "204 DELETE /people/3"
        );
    }

    [Fact]
    public async Task The_schemas_carry_the_discriminator_the_limits_and_the_comments()
    {
        await using var host = await TestHost.StartAsync(Store.Memory);
        var document = await OpenApiDocument.ReadAsync(host);
        var schemas = document.Root["components"]!["schemas"]!;
        var animal = JsonNode.Parse("""{"$ref":"#/components/schemas/AnyAnimal"}""")!;

        Assert.Equal("#/components/schemas/Dog", (string?)schemas["AnyAnimal"]!["discriminator"]!["mapping"]!["Dog"]);
        Assert.Equal(
            "Whole years, 0 to 200. Unset means unknown.",
            (string?)schemas["Bird"]!["properties"]!["age"]!["description"]
        );
        Assert.All(document.Operations, route => Assert.EndsWith(".", (string?)route.Operation["description"]));
        Assert.All(
            ["{}", """{"class":"Fish"}""", """{"class":"Dog","age":201}""", """{"class":"Dog","wing":"big"}"""],
            json => Assert.False(document.Accepts(animal, json))
        );
    }

    /// <summary>Sends each <c>STATUS VERB PATH BODY</c>, and checks that together they cover the document.</summary>
    private static async Task CheckAsync(RestHost host, params string[] calls)
    {
        var document = await OpenApiDocument.ReadAsync(host);
        var untried = document.Operations.ToList();
        foreach (var call in calls.Select(call => call.Split(' ', 4)))
        {
            var route = document.Operations.Single(route =>
                route.Verb == call[1]
                && Regex.IsMatch(call[2], $"^{Regex.Replace(route.Path, "{.*?}", "[^/:?]+")}($|\\?)")
            );
            var answer = await host.SendAsync(call[1], call[2], call.Length > 3 ? RestHost.Json(call[3]) : null);
            Assert.Equal(call[0], $"{answer.Status}");
            untried.Remove(route);
            if (call.Length > 3)
            {
                Assert.True(
                    document.Accepts(
                        route.Operation["requestBody"]!["content"]!["application/json"]!["schema"]!,
                        call[3]
                    ) == (answer.Status != 400),
                    call[3]
                );
            }

            var content = route.Operation["responses"]![call[0]]!["content"];
            Assert.Equal(content is null, answer.Text.Length == 0);
            foreach (var line in answer.Text.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                Assert.True(
                    document.Accepts(content![answer.Headers["Content-Type"].Split(';')[0]]!["schema"]!, line),
                    $"{call[2]}: {line}"
                );
            }
        }

        Assert.Empty(untried.Select(route => $"{route.Verb} {route.Path}"));
    }
}
