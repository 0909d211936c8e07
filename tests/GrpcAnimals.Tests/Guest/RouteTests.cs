using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.FileProviders;
using People;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>The library takes no route that the application has, and rewrites none of its answers.</summary>
public class RouteTests
{
    [Theory, Stores(Store.Memory, Store.GuestMemory)]
    public async Task The_applications_endpoints_answer_as_they_did(Store store)
    {
        await using var host = await StartAsync(store, app =>
        {
            app.MapGet("/", () => "home");
            app.MapGet("/openapi.json", () => "theirs");
            app.MapGet("/docs/{page}", (string page) => page);
            app.MapGet("/gone", () => Results.NotFound());
            app.MapPost("/typed", () => Results.StatusCode(415));
            app.MapProtoHierarchy();
        });

        Assert.Equal("home", (await host.GetAsync("/")).Text);
        Assert.Equal("theirs", (await host.GetAsync("/openapi.json")).Text);
        Assert.Equal("intro", (await host.GetAsync("/docs/intro")).Text);
        Assert.Equal("", (await host.GetAsync("/gone").ExpectAsync(404)).Text);
        Assert.Equal("", (await host.PostAsync("/typed").ExpectAsync(415)).Text);
    }

    [Fact]
    public async Task A_route_that_both_have_stays_the_applications_and_start_up_says_so()
    {
        await using var host = await StartAsync(Store.GuestMemory, app =>
        {
            app.MapGet("/people/{name}", (string name) => $"hello {name}");
            app.MapGet("/{**page}", () => "any page");
            app.Map("/{language}/{page}", () => "any language");
            app.MapFallback(() => "fallback");
        });

        await host.CreateAsync("{}", "/families");

        Assert.Equal("hello 1", (await host.GetAsync("/people/1")).Text);
        Assert.Equal("""{"id":1}""", (await host.GetAsync("/families/1")).Stable());
        Assert.Contains(host.Log.Warnings, line =>
            line.StartsWith("GET /people/{id} stays with the application", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Static_files_and_status_pages_stay_and_the_docs_can_move()
    {
        using var files = new Scratch();
        Directory.CreateDirectory(files.PathOf("docs"));
        await File.WriteAllTextAsync(files.PathOf("docs/index.html"), "handbook");
        await using var host = await StartAsync(Store.GuestMemory, app =>
        {
            app.Environment.WebRootFileProvider = new PhysicalFileProvider(files.Folder);
            app.UseStatusCodePages("text/plain", "their {0}").UseStaticFiles();
            app.MapProtoHierarchy();
            app.MapProtoHierarchy("/api/");
        });

        Assert.Equal("handbook", (await host.GetAsync("/docs/index.html")).Text);
        Assert.Equal("their 404", (await host.GetAsync("/")).Text);
        Assert.Contains("swagger-ui", (await host.GetAsync("/api/docs/index.html")).Text);
        Assert.Equal("people.v1", (string?)(await host.GetAsync("/api/openapi.json")).Json["info"]!["title"]);
        Assert.Null(host.App.Services.GetService<HealthCheckService>());
    }

    [Fact]
    public async Task A_transcoded_service_whose_json_would_change_stops_start_up()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            StartAsync(Store.GuestMemory, app =>
                app.MapGroup("/old").MapGrpcService<People.V1.PeopleService.PeopleServiceBase>()
            )
        );

        Assert.Contains("uses people.v1.Person, which is served as flat JSON", error.Message);
    }

    private static Task<SampleHost> StartAsync(Store store, Action<WebApplication> map) =>
        SampleHost.StartAsync(
            SampleHost.Compose<PeopleContext>(
                (services, database) =>
                    GuestSamples.AddPeople(
                        store.IsGuest()
                            ? services.AddDbContext<PeopleContext>(database).AddProtoHierarchy<PeopleContext>()
                            : services.AddProtoHierarchy<PeopleContext>(database)
                    ),
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    map(app);
                }
            ),
            store
        );
}
