using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Access;

namespace ProtoHierarchy.Api.Pages;

/// <summary>Maps the routes of the pages, unless the application has a static file there.</summary>
/// <param name="endpoints">Where to map them.</param>
/// <param name="prefix">What their paths start with, with or without slashes around it.</param>
internal sealed class PageRoutes(IEndpointRouteBuilder endpoints, string prefix)
{
    private static readonly string[] s_readVerbs = ["GET", "HEAD"];

    public string Prefix { get; } = $"/{prefix.Trim('/')}".TrimEnd('/');

    /// <summary>The path of a page that is mapped, without a slash in front. Null if it is not.</summary>
    public static string? PathOf(HttpContext context, string page) =>
        context
            .RequestServices.GetRequiredService<EndpointDataSource>()
            .Endpoints.Select(endpoint => endpoint.Metadata.GetMetadata<MappedPage>())
            .FirstOrDefault(mapped => mapped?.Name == page)
            ?.Path[1..];

    public static bool IsPage(Endpoint endpoint) => endpoint.Metadata.GetMetadata<MappedPage>() is not null;

    /// <summary>
    /// A script cannot follow a redirect to another site's sign-in. So a page sends the browser itself to its description,
    /// with the view in <c>?back=</c>, and once that is let in this leads back to the page.
    /// </summary>
    public static bool TryLeadBack(HttpContext context, string page)
    {
        if (context.Request.Query["back"] is not [{ } view])
        {
            return false;
        }

        context.Response.Redirect($"{page}#{(view.All(letter => letter is > ' ' and <= '~') ? view : "")}");
        return true;
    }

    /// <summary>What describes the API is under the application's policies, as the API is.</summary>
    public void MapDescription(string path, RequestDelegate describe, string[]? verbs = null) =>
        Map($"{Prefix}/{path}", $"{Prefix}/{path}", verbs ?? s_readVerbs, context =>
        {
            PrivateAnswers.Mark(context.Response);
            return describe(context);
        });

    /// <summary>A page's files hold no data, and a browser has no way to send a key for them.</summary>
    /// <param name="page">Its folder.</param>
    /// <param name="serve">Answers with the file of this name, which is empty for the folder itself.</param>
    public void MapFiles(string page, Func<HttpContext, string, Task> serve) =>
        Open(
            Map($"{Prefix}/{page}/{{**file}}", $"{Prefix}/{page}", s_readVerbs, context =>
                serve(context, context.Request.RouteValues["file"] as string ?? "")
            )
        )
            ?.WithMetadata(new MappedPage(page, $"{Prefix}/{page}"));

    /// <summary>Leads from <c>/</c> to the first of these pages that is mapped.</summary>
    public void MapRoot(params string[] pages) =>
        Open(
            Map("/", "index.html", s_readVerbs, context =>
                pages.Select(page => PathOf(context, page)).FirstOrDefault(path => path is not null) is { } path
                    ? Results.Redirect($"{context.Request.PathBase}/{path}").ExecuteAsync(context)
                    : Results.NotFound().ExecuteAsync(context)
            )
        );

    private static IEndpointConventionBuilder? Open(IEndpointConventionBuilder? route) =>
        route?.AllowAnonymous().WithMetadata(new DisableRateLimitingAttribute());

    private IEndpointConventionBuilder? Map(string pattern, string file, string[] verbs, RequestDelegate handler)
    {
        // Static files are not served for a path that has an endpoint, so the application's would be lost.
        var files = endpoints.ServiceProvider.GetRequiredService<IWebHostEnvironment>().WebRootFileProvider;
        return files.GetFileInfo(file).Exists || files.GetDirectoryContents(file).Exists
            ? null
            : endpoints.MapMethods(pattern, verbs, handler);
    }

    private sealed record MappedPage(string Name, string Path);
}
