using Microsoft.AspNetCore.Routing;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;

namespace ProtoHierarchy.Api.Routing;

/// <summary>A REST route of a standard method.</summary>
internal sealed record ServedRoute(RouteEndpoint Endpoint, RestRoute Route, StandardMethod Standard)
{
    /// <summary>Its path, with what a route group puts before the proto's.</summary>
    public string Template =>
        string.Concat(
            Endpoint
                .RoutePattern.RawText!.Split('/', StringSplitOptions.RemoveEmptyEntries)
                .SkipLast(Route.Template.TrimEnd('/').Count('/'))
                .Select(segment => $"/{segment}")
        ) + Route.FlatTemplate;
}
