using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using ProtoHierarchy.Api.Rest;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>The OpenAPI document and the page that shows it. Both are built on first use, to keep start-up short.</summary>
internal static class DocsEndpoints
{
    private static readonly string[] s_readVerbs = ["GET", "HEAD"];

    /// <param name="endpoints">Where to map them.</param>
    /// <param name="prefix">What their paths start with: nothing, or a slash and more.</param>
    /// <param name="leadsFromRoot">Whether <c>/</c> is to lead to the page.</param>
    public static void Map(IEndpointRouteBuilder endpoints, string prefix, bool leadsFromRoot)
    {
        var routes = endpoints.ServiceProvider.GetRequiredService<RestRoutes>();
        var document = new Lazy<Task<string>>(() =>
            OpenApiBuilder.Build(routes.All).SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1)
        );
        var page = new Lazy<RequestDelegate>(() => BuildPage(endpoints.CreateApplicationBuilder(), prefix));

        // Static files are not served for a path that has an endpoint, so the application's would be lost.
        var files = endpoints.ServiceProvider.GetRequiredService<IWebHostEnvironment>().WebRootFileProvider;
        void MapRead(string pattern, string file, RequestDelegate handler)
        {
            if (!files.GetFileInfo(file).Exists && !files.GetDirectoryContents(file).Exists)
            {
                endpoints.MapMethods(pattern, s_readVerbs, handler);
            }
        }

        if (leadsFromRoot)
        {
            MapRead("/", "index.html", context =>
                Results.Redirect($"{context.Request.PathBase}{prefix}/docs").ExecuteAsync(context)
            );
        }

        MapRead($"{prefix}/openapi.json", $"{prefix}/openapi.json", async context =>
            await Results
                .Text(Under(context.Request.PathBase, await document.Value), "application/json")
                .ExecuteAsync(context)
        );
        MapRead($"{prefix}/docs/{{**asset}}", $"{prefix}/docs", context =>
        {
            // The static file middleware inside steps aside for a request that has an endpoint.
            context.SetEndpoint(null);
            return page.Value(context);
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

    private static RequestDelegate BuildPage(IApplicationBuilder app, string prefix) =>
        app.UseSwaggerUI(options =>
            {
                options.RoutePrefix = $"{prefix}/docs"[1..];
                options.DocumentTitle = "API reference";
                options.SwaggerEndpoint("../openapi.json", "REST");
                options.EnableTryItOutByDefault();
            })
            .Build();
}
