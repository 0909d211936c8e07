using System.Reflection;
using Google.Protobuf.Reflection;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Grpc.Net.Compression;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;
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
        var methods = endpoints.ServiceProvider.GetRequiredService<MethodTable>();
        IEnumerable<ICompressionProvider> encodings =
        [
            .. endpoints.ServiceProvider.GetRequiredService<IOptions<GrpcServiceOptions>>().Value.CompressionProviders,
            .. endpoints
                .ServiceProvider.GetRequiredService<IOptions<GrpcServiceOptions<TService>>>()
                .Value.CompressionProviders,
        ];

        var mapped = endpoints.MapGrpcService<TService>().WithMetadata(new LibraryEndpoint(Yields: IsGuest(endpoints)));
        mapped.Add(endpoint =>
        {
            var handler = endpoint.RequestDelegate!;
            if (endpoint.Metadata.OfType<GrpcJsonTranscodingMetadata>().FirstOrDefault() is { } transcoded)
            {
                var route = routes.Find(transcoded);
                endpoint.Metadata.Add(route);
                endpoint.Metadata.Add(route.Method);
                endpoint.Metadata.Add(new HttpMethodMetadata(route.Verbs, true));
                endpoint.RequestDelegate = new RestEndpoint(route, methods, handler).InvokeAsync;
            }
            else if (endpoint.Metadata.OfType<GrpcMethodMetadata>().FirstOrDefault() is { } grpc)
            {
                var method = service.FindMethodByName(grpc.Method.Name);
                endpoint.Metadata.Add(method);
                endpoint.RequestDelegate = new GrpcEndpoint(method, encodings, handler).InvokeAsync;
            }
        });
        return mapped;
    }

    /// <summary>
    /// Maps gRPC reflection, <c>/openapi.json</c> and a page at <c>/docs</c>, and explains a wrong verb on a resource's
    /// route. Unless the library is a guest, <c>/</c> leads to the page, and a path with no route gets an error body. A
    /// route that the application has stays the application's.
    /// </summary>
    public static IEndpointConventionBuilder MapProtoHierarchy(this WebApplication app) => app.MapProtoHierarchy("");

    /// <summary>The same, with the document and the page under a prefix: <c>/api</c> gives <c>/api/docs</c>.</summary>
    public static IEndpointConventionBuilder MapProtoHierarchy(this WebApplication app, string docsPrefix)
    {
        var ownsSite = !IsGuest(app);
        app.Use(
            async (context, next) =>
            {
                await next(context);
                await RoutingErrors.ExplainAsync(context, ownsSite);
            }
        );
        var group = app.MapGroup("").WithMetadata(new LibraryEndpoint(Yields: true));
        group.MapGrpcReflectionService();
        DocsEndpoints.Map(group, $"/{docsPrefix.Trim('/')}".TrimEnd('/'), leadsFromRoot: ownsSite);
        return group;
    }

    private static bool IsGuest(IEndpointRouteBuilder endpoints) =>
        endpoints.ServiceProvider.GetServices<ContextSource>().Any(source => source.IsGuest);
}
