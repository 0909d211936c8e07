using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The errors for a request that fits no route.</summary>
internal static class RoutingErrors
{
    /// <summary>
    /// Gives a body to the empty answers of routing itself, never to those of the application's endpoints. gRPC clients
    /// read a bare 404 as UNIMPLEMENTED, as they should.
    /// </summary>
    /// <param name="context">A request that the rest of the pipeline has had.</param>
    /// <param name="ownsUnknownPaths">Whether a path that fits no route at all is the library's to answer.</param>
    public static Task ExplainAsync(HttpContext context, bool ownsUnknownPaths)
    {
        if (
            context.Response is not { StatusCode: 404 or 405 or 415, HasStarted: false, ContentType: null }
            || ErrorWriter.IsGrpc(context.Request)
        )
        {
            return Task.CompletedTask;
        }

        var (endpoint, path) = (context.GetEndpoint(), Wording.Show(context.Request.Path.Value ?? "/"));
        var isOurs = endpoint?.Metadata.GetMetadata<LibraryEndpoint>() is not null;
        var error = context.Response.StatusCode switch
        {
            415 => isOurs ? new(ErrorReason.UnsupportedMediaType, $"{path} takes gRPC calls only.") : null,
            _ when endpoint is RouteEndpoint && !isOurs => null,
            _ when FindWrongVerb(context) is { } wrongVerb => wrongVerb,
            _ when !ownsUnknownPaths => null,
            404 => new(
                ErrorReason.RouteNotFound,
                $"There is no route {path}. {context.Request.PathBase}/openapi.json lists the routes."
            ),
            _ => WrongVerb(context),
        };
        return error?.WriteAsync(context) ?? Task.CompletedTask;
    }

    /// <summary>
    /// A 405 if the path is a route's but the verb is not. Routing cannot tell, since to it <c>/animals/1</c> and
    /// <c>/animals/1:undelete</c> are the same shape.
    /// </summary>
    public static ApiException? FindWrongVerb(HttpContext context)
    {
        var path = context.Request.Path.Value?.TrimEnd('/') ?? "";
        var verbs = context
            .RequestServices.GetRequiredService<RestRoutes>()
            .All.Where(route => route.PathPattern.IsMatch(path))
            .SelectMany(route => route.Verbs)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        if (verbs.Count == 0 || verbs.Contains(context.Request.Method))
        {
            return null;
        }

        context.Response.Headers.Allow = string.Join(", ", verbs.Order(StringComparer.Ordinal));
        return WrongVerb(context);
    }

    private static ApiException WrongVerb(HttpContext context) =>
        new(
            ErrorReason.MethodNotAllowed,
            $"{Wording.Show(context.Request.Path.Value!)} does not take {Wording.Show(context.Request.Method)}. It takes {context.Response.Headers.Allow}."
        );
}
