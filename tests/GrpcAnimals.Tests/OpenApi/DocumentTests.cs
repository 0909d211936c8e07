using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

public class DocumentTests
{
    private const string Bird =
        """{"class":"Bird","name":"Pip","age":3,"wing":"big","status":"ADOPTED","description":"a","listEndTime":"2031-01-01T00:00:00Z"}""";

    [Fact]
    public async Task Real_answers_of_every_animal_route_fit_the_document()
    {
        await using var host = await TestHost.StartAsync();

        await CheckAllAsync(
            host,
            $$"""201 POST /shelters {"name":"North","animals":[{{Bird}},{"class":"Dog"}]}""",
            $"201 POST /animals {Bird}",
            """200 POST /animals:batchCreate {"animals":[{"class":"Dog","tail":"long"}]}""",
            """200 POST /animals:batchUpsert {"animals":[{"class":"Dog","externalId":"a"}]}""",
            """200 POST /animals:batchUpdate {"animals":[{"id":1,"name":null},{"id":2,"tail":"x"}],"updateMask":"name,tail"}""",
            """400 POST /animals:batchUpdate {"animals":[{"age":1}]}""",
            """404 POST /animals:batchUpdate {"animals":[{"id":99}]}""",
            """200 POST /shelters:batchUpdate {"shelters":[{"id":1,"name":"East"}],"idsOnly":true}""",
            "200 GET /animals:aggregate?groupBy=class,month(createTime)&measures=avg(age)&measures=sum(id)",
            "200 GET /shelters:aggregate",
            "200 GET /animals?skip=1&readMask=wing",
            "200 GET /shelters/1?readMask=animals.age",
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
            "200 GET /animals/1/revisions",
            "200 GET /shelters/1/revisions?pageSize=1",
            "400 GET /animals:watch?filter=nothing=1",
            "400 GET /shelters:watch?resumeToken=x",
            "204 DELETE /shelters/1?force=true",
            """400 POST /animals {"class":"Fish"}""",
            "404 GET /animals/99",
            """409 PATCH /animals/3 {"etag":"stale"}"""
        );
    }

    [Fact]
    public async Task Real_answers_of_every_place_route_fit_the_document()
    {
        await using var host = await SharedHost.PlacesAsync();
        var id = (await host.CreateAsync(PlacesTests.Bodies[2], "/places"))["id"];

        await CheckAllAsync(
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
        await using var host = await SharedHost.PeopleAsync();

        await CheckAllAsync(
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
    public async Task Parts_of_rows_fit_the_document_although_a_create_requires_more()
    {
        await using var host = await SharedHost.MuseumAsync();

        await CheckAsync(
            host,
            """200 POST /tags:batchCreate {"tags":[{"name":"old"}],"idsOnly":true}""",
            """400 POST /tags {}""",
            """201 POST /items {"class":"Painting","id":1,"name":"x","price":{"amount":"1","currency":"CHF"},"tagIds":[1]}""",
            "200 GET /tags/1?readMask=length",
            "200 GET /tags:stream?readMask=length",
            "200 GET /items/1?readMask=price.amount,tags.length",
            "200 GET /items?readMask=price.amount,tags.length"
        );
    }

    [Fact]
    public async Task A_nested_row_fits_without_its_bytes_and_with_no_read_mask_no_type_is_added()
    {
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<ScanContext>(
                (services, database) =>
                    services
                        .AddDbContext<ScanContext>(database)
                        .AddProtoHierarchy<ScanContext>()
                        .AddResource<Scans.V1.Scan, Scan>(),
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                }
            ),
            Store.GuestSqlite
        );

        await CheckAllAsync(
            host,
            """201 POST /scans {"title":"a","image":"AA=="}""",
            """201 POST /scans {"title":"b","image":"AA==","originalId":1}""",
            """400 POST /scans {"image":"AA=="}""",
            "200 GET /scans/2"
        );

        Assert.Equal(
            ["etag", "id", "title"],
            (await host.GetAsync("/scans/2")).Json["original"]!.AsObject().Select(field => field.Key).Order()
        );
        Assert.DoesNotContain("ListItem", (await host.GetAsync("/openapi.json")).Text);
    }

    [Fact]
    public async Task The_schemas_carry_the_discriminator_the_limits_and_the_comments()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var document = await OpenApiDocument.ReadAsync(host);
        var schemas = document.Root["components"]!["schemas"]!;
        var animal = JsonNode.Parse("""{"$ref":"#/components/schemas/AnyAnimal"}""")!;

        Assert.Equal("#/components/schemas/Dog", (string?)schemas["AnyAnimal"]!["discriminator"]!["mapping"]!["Dog"]);
        Assert.Equal(
            "Whole years, 0 to 200. Unset means unknown.",
            (string?)schemas["Bird"]!["properties"]!["age"]!["description"]
        );
        var totals = document.Root["paths"]!["/animals:aggregate"]!["get"]!["parameters"]!
            .AsArray()
            .ToDictionary(parameter => $"{parameter!["name"]}", parameter => parameter!["schema"]!);
        Assert.Equal((8, 16), ((int)totals["groupBy"]["maxItems"]!, (int)totals["measures"]["maxItems"]!));
        Assert.Contains("adoptable", totals["query"]["enum"]!.AsArray().GetValues<string>());
        Assert.All(document.Operations, route => Assert.EndsWith(".", (string?)route.Operation["description"]));
        Assert.All(
            ["{}", """{"class":"Fish"}""", """{"class":"Dog","age":201}""", """{"class":"Dog","wing":"big"}"""],
            json => Assert.False(document.Accepts(animal, json))
        );
    }

    private static async Task CheckAllAsync(RestHost host, params string[] calls) =>
        Assert.Empty(await CheckAsync(host, calls));

    /// <summary>Sends each <c>STATUS VERB PATH BODY</c>, and gives the routes that none of them called.</summary>
    private static async Task<IEnumerable<string>> CheckAsync(RestHost host, params string[] calls)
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

        return untried.Select(route => $"{route.Verb} {route.Path}");
    }

    private sealed class ScanContext(DbContextOptions<ScanContext> options) : DbContext(options)
    {
        public DbSet<Scan> Scans => Set<Scan>();
    }

    private sealed record Scan(int Id, string Title, byte[] Image)
    {
        public Scan? Original { get; set; }
    }
}
