using System.Reflection;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ServiceDescriptor = Google.Protobuf.Reflection.ServiceDescriptor;

namespace ProtoHierarchy;

/// <summary>Maps the library's endpoints.</summary>
public static class ProtoHierarchyEndpoints
{
    /// <summary>
    /// Maps a gRPC service in place of <c>MapGrpcService</c>, with flat JSON on its HTTP routes. Each endpoint has
    /// its <see cref="MethodDescriptor"/> as metadata.
    /// </summary>
    /// <exception cref="InvalidOperationException">The protos and the entities do not match.</exception>
    public static IEndpointConventionBuilder MapHierarchyService<TService>(this IEndpointRouteBuilder endpoints)
        where TService : class
    {
        var generated = typeof(TService).GetCustomAttribute<BindServiceMethodAttribute>()?.BindType;
        var service =
            generated?.GetProperty("Descriptor")?.GetValue(null) as ServiceDescriptor
            ?? throw new InvalidOperationException(
                $"{typeof(TService).Name} must derive from a generated service base."
            );
        var routes = endpoints.ServiceProvider.GetRequiredService<RestRoutes>();
        routes.Add(service);

        var mapped = endpoints.MapGrpcService<TService>();
        mapped.Add(endpoint =>
        {
            var handler = endpoint.RequestDelegate!;
            if (endpoint.Metadata.OfType<GrpcJsonTranscodingMetadata>().FirstOrDefault() is { } transcoded)
            {
                var route = routes.Find(transcoded);
                endpoint.Metadata.Add(route);
                endpoint.Metadata.Add(route.Method);
                endpoint.Metadata.Add(new HttpMethodMetadata(route.Verbs, true));
                endpoint.RequestDelegate = new RestEndpoint(route, handler).InvokeAsync;
            }
            else if (endpoint.Metadata.OfType<Grpc.AspNetCore.Server.GrpcMethodMetadata>().FirstOrDefault() is { } grpc)
            {
                var method = service.FindMethodByName(grpc.Method.Name);
                endpoint.Metadata.Add(method);
                endpoint.RequestDelegate = new GrpcEndpoint(method, handler).InvokeAsync;
            }
        });
        return mapped;
    }

    /// <summary>
    /// Maps gRPC reflection, <c>/openapi.json</c>, and a page at <c>/docs</c> that <c>/</c> leads to. Also gives
    /// routing's 404 and 405 answers an error body.
    /// </summary>
    public static IEndpointConventionBuilder MapProtoHierarchy(this WebApplication app)
    {
        app.UseStatusCodePages(RoutingErrors.ExplainAsync);
        var group = app.MapGroup("");
        group.MapGrpcReflectionService();
        DocsEndpoints.Map(group);
        return group;
    }
}
