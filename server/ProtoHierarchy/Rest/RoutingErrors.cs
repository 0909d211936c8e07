using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy;

/// <summary>The errors for a request that fits no route.</summary>
internal static class RoutingErrors
{
    /// <summary>Gives a body to the empty answers of routing. gRPC clients read a bare 404 as UNIMPLEMENTED, as they should.</summary>
    public static Task ExplainAsync(StatusCodeContext status)
    {
        var context = status.HttpContext;
        var path = Wording.Show(context.Request.Path.Value ?? "/");
        var error = context.Response.StatusCode switch
        {
            _ when ErrorWriter.IsGrpc(context.Request) => null,
            404 => FindWrongVerb(context)
                ?? new(ErrorReason.RouteNotFound, $"There is no route {path}. /openapi.json lists the routes."),
            405 => FindWrongVerb(context) ?? WrongVerb(context),
            415 => new(ErrorReason.UnsupportedMediaType, $"{path} takes gRPC calls only."),
            _ => null,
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
