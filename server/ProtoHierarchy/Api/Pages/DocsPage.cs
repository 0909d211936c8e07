using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Rest;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The OpenAPI document and the page that shows it. Both are built on first use, to keep start-up short.</summary>
internal static class DocsPage
{
    public const string Name = "docs";

    private const string Swagger = "files/swagger";

    public static void Map(IEndpointRouteBuilder endpoints, PageRoutes pages)
    {
        var routes = endpoints.ServiceProvider.GetRequiredService<RestRoutes>();
        var document = new Lazy<Task<string>>(() =>
            OpenApiBuilder.Build(routes.All).SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1)
        );
        var swagger = new Lazy<RequestDelegate>(() =>
            endpoints
                .CreateApplicationBuilder()
                .UseSwaggerUI(options => options.RoutePrefix = $"{pages.Prefix}/{Name}/{Swagger}"[1..])
                .Build()
        );

        pages.MapDescription("openapi.json", async context =>
        {
            if (!PageRoutes.TryLeadBack(context, $"{Name}/index.html"))
            {
                await Results
                    .Text(Under(context.Request.PathBase, await document.Value), "application/json")
                    .ExecuteAsync(context);
            }
        });
        pages.MapFiles(Name, (context, file) =>
        {
            if (file.Length == 0)
            {
                return Results
                    .Redirect(context.Request.Path.Value!.EndsWith('/') ? "index.html" : $"{Name}/index.html")
                    .ExecuteAsync(context);
            }

            PageFiles.Confine(context.Response, "img-src 'self' data:");
            if (file is not ($"{Swagger}/swagger-ui.css" or $"{Swagger}/swagger-ui-bundle.js"))
            {
                return PageFiles.TrySend(context, file == "index.html" ? "files/docs/index.html" : file)
                    ?? Results.NotFound().ExecuteAsync(context);
            }

            // The static file middleware inside steps aside for a request that has an endpoint.
            context.SetEndpoint(null);
            return swagger.Value(context);
        });
    }

    /// <summary>The document for a server that a proxy shows under a prefix.</summary>
    private static string Under(PathString pathBase, string document)
    {
        if (!pathBase.HasValue)
        {
            return document;
        }

        var json = JsonNode.Parse(document)!;
        json["servers"]![0]!["url"] = pathBase.ToUriComponent();
        return json.ToJsonString();
    }
}
