using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace ProtoHierarchy;

/// <summary>The OpenAPI document and the page that shows it. Both are built on first use, to keep start-up short.</summary>
internal static class DocsEndpoints
{
    private static readonly string[] s_readVerbs = ["GET", "HEAD"];

    public static void Map(IEndpointRouteBuilder endpoints)
    {
        var routes = endpoints.ServiceProvider.GetRequiredService<RestRoutes>();
        var document = new Lazy<Task<string>>(() =>
            OpenApiBuilder.Build(routes.All).SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1)
        );
        var page = new Lazy<RequestDelegate>(() => BuildPage(endpoints.CreateApplicationBuilder()));

        void MapRead(string pattern, RequestDelegate handler) => endpoints.MapMethods(pattern, s_readVerbs, handler);

        MapRead("/openapi.json", async context =>
            await Results.Text(await document.Value, "application/json").ExecuteAsync(context)
        );
        MapRead("/", context => Results.Redirect($"{context.Request.PathBase}/docs").ExecuteAsync(context));
        MapRead("/docs/{**asset}", context =>
        {
            // The static file middleware inside steps aside for a request that has an endpoint.
            context.SetEndpoint(null);
            return page.Value(context);
        });
    }

    private static RequestDelegate BuildPage(IApplicationBuilder app) =>
        app.UseSwaggerUI(options =>
            {
                options.RoutePrefix = "docs";
                options.DocumentTitle = "API reference";
                options.SwaggerEndpoint("../openapi.json", "REST");
                options.EnableTryItOutByDefault();
            })
            .Build();
}
