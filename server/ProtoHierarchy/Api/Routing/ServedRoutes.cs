using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods.Deleting;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api.Routing;

/// <summary>The routes by which a call reaches a standard method that something answers.</summary>
internal sealed class ServedRoutes
{
    /// <summary>It must not be made before all endpoints are mapped.</summary>
    public ServedRoutes(EndpointDataSource source, HierarchyModel model, ServedMethods methods)
    {
        var endpoints = source.Endpoints.OfType<RouteEndpoint>().ToList();
        var theirs = endpoints.FindAll(YieldPolicy.IsApplications);
        All =
        [
            .. from endpoint in endpoints
            let route = endpoint.Metadata.GetMetadata<RestRoute>()
            let standard = route is null ? null : StandardMethod.Find(route.Method, model)
            where standard is not null && methods.All.Contains(route.Method)
            where RouteAudit.FindTaker(endpoint, route, theirs) is null
            select new ServedRoute(endpoint, route, standard),
        ];
    }

    public List<ServedRoute> All { get; }

    /// <summary>The path and query of a list of the rows that a delete would change. Null if no route selects them.</summary>
    public static string? LinkTo(DeleteEffect effect, HttpContext http)
    {
        var links =
            from way in effect.WaysToList()
            from list in http.RequestServices.GetRequiredService<ServedRoutes>().All
            where list.Standard.Verb == Verb.List && list.Standard.Resource == effect.Holder
            where list.Route.Verb == "GET" && list.Route.Variables.Count == 0
            let takes = list.Route.Query.Select(field => field.Name)
            where takes.Contains(way.Name)
            let deleted = effect.CountsDeleted && takes.Contains("showDeleted") ? "&showDeleted=true" : ""
            select $"{http.Request.PathBase}{list.Template}?{way.Name}={Uri.EscapeDataString(way.Value)}{deleted}";
        return links.FirstOrDefault();
    }
}
