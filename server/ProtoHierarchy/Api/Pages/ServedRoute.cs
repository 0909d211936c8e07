using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api.Pages;

/// <summary>A REST route of a standard method.</summary>
internal sealed record ServedRoute(RouteEndpoint Endpoint, RestRoute Route, StandardMethod Standard)
{
    /// <summary>What a route group puts before the proto's path.</summary>
    public string Group =>
        string.Concat(
            Endpoint
                .RoutePattern.RawText!.Split('/', StringSplitOptions.RemoveEmptyEntries)
                .SkipLast(Route.Template.TrimEnd('/').Count('/'))
                .Select(segment => $"/{segment}")
        );

    public static List<ServedRoute> Among(IEnumerable<Endpoint> endpoints, HierarchyModel model) =>
        [
            .. from endpoint in endpoints.OfType<RouteEndpoint>()
            let route = endpoint.Metadata.GetMetadata<RestRoute>()
            let standard = route is null ? null : StandardMethod.Find(route.Method, model)
            where standard is not null
            select new ServedRoute(endpoint, route, standard),
        ];
}
