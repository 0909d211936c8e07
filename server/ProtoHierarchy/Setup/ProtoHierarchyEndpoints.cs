using System.Reflection;
using System.Runtime.CompilerServices;
using Google.Protobuf.Reflection;
using Grpc.AspNetCore.Server;
using Grpc.Net.Compression;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Pages;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Setup;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy;

/// <summary>Maps the library's endpoints.</summary>
public static class ProtoHierarchyEndpoints
{
    /// <summary>
    /// Maps every service that has a standard method of a resource, and answers those methods. A class that derives from
    /// a generated service base takes over just the methods that it overrides. A service that is already mapped with
    /// <see cref="MapHierarchyService"/> stays as it is. Say who may call them, as with <c>RequireAuthorization</c>, or
    /// start-up stops.
    /// </summary>
    /// <exception cref="InvalidOperationException">The protos and the entities do not match, or nothing answers a method.</exception>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static HierarchyEndpoints MapHierarchyServices(this IEndpointRouteBuilder endpoints)
    {
        var services = endpoints.ServiceProvider;
        var (model, routes) = (
            services.GetRequiredService<HierarchyModel>(),
            services.GetRequiredService<RestRoutes>()
        );
        var application = ApplicationCode.Load(new(services.GetRequiredService<IHostEnvironment>().ApplicationName));
        var code = new ApplicationCode([
            Assembly.GetCallingAssembly(),
            application,
            .. model.Resources.Select(resource => resource.Flat.Descriptor.ClrType.Assembly),
        ]);
        var found = new ServiceFinder(code, model, routes).Find();
        routes.Add(found.ConvertAll(service => service.Service));

        var map = typeof(ProtoHierarchyEndpoints).GetMethod(
            nameof(MapFound),
            BindingFlags.Static | BindingFlags.NonPublic
        )!;
        AddressLog.WhenStarted(services);
        return new(
            found.ConvertAll(service =>
                (
                    (IEndpointConventionBuilder)
                        map.MakeGenericMethod(service.Handlers)
                            .Invoke(null, BindingFlags.DoNotWrapExceptions, null, [endpoints, service], null)!,
                    service.Service
                )
            ),
            model
        );
    }

    /// <summary>
    /// Maps a gRPC service in place of <c>MapGrpcService</c>, with flat JSON on its HTTP routes. Each endpoint has
    /// its <see cref="MethodDescriptor"/> as metadata.
    /// </summary>
    /// <exception cref="InvalidOperationException">The protos and the entities do not match.</exception>
    public static IEndpointConventionBuilder MapHierarchyService<TService>(this IEndpointRouteBuilder endpoints)
        where TService : class
    {
        var service = ApplicationCode.ServiceOf(typeof(TService))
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

        var mapped = endpoints
            .MapGrpcService<TService>()
            .WithMetadata(new LibraryEndpoint(Yields: IsGuest(endpoints)))
            .DisableCookieRedirect();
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
    /// route. Unless the library is a guest, <c>/</c> leads to <c>/browse</c> or else to that page, and a path with no
    /// route gets an error body. A route that the application has stays the application's. The page's files hold no
    /// data, so no policy or rate limit applies to them. Reflection and the document are for callers whom each service
    /// lets in, unless you add a policy or <c>AllowAnonymous</c> to the result.
    /// </summary>
    /// <param name="app">The application.</param>
    /// <param name="docsPrefix">What the paths of the document and the page start with: <c>/api</c> gives <c>/api/docs</c>.</param>
    public static IEndpointConventionBuilder MapProtoHierarchy(this WebApplication app, string docsPrefix = "")
    {
        var ownsSite = !IsGuest(app);
        app.Use(
            async (context, next) =>
            {
                await next(context);
                await RoutingErrors.ExplainAsync(context, ownsSite);
            }
        );
        var group = app.MapGroup("").WithMetadata(new LibraryEndpoint(Yields: true)).DisableCookieRedirect();
        ((IEndpointConventionBuilder)group).Finally(Descriptions.Guard);
        group.MapGrpcReflectionService();
        var pages = new PageRoutes(group, docsPrefix);
        DocsPage.Map(group, pages);
        if (ownsSite)
        {
            pages.MapRoot(BrowsePage.Name, DocsPage.Name);
        }

        return group;
    }

    /// <summary>
    /// Maps a page at <c>/browse</c> that lists, shows and edits the resources through their REST routes, so under the
    /// same policies and rules. What is added to the result applies to its description of the model. Its files hold no
    /// data, so no policy or rate limit applies to them.
    /// </summary>
    /// <param name="app">The application.</param>
    /// <param name="prefix">What its path starts with: <c>/admin</c> gives <c>/admin/browse</c>.</param>
    public static IEndpointConventionBuilder MapHierarchyBrowser(this WebApplication app, string prefix = "")
    {
        var group = app.MapGroup("").WithMetadata(new LibraryEndpoint(Yields: true)).DisableCookieRedirect();
        BrowsePage.Map(new PageRoutes(group, prefix));
        return group;
    }

    /// <summary>A service's own interceptors run after those of all services, so the last of them sees what all others let through.</summary>
    private static IEndpointConventionBuilder MapFound<TService>(IEndpointRouteBuilder endpoints, FoundService found)
        where TService : class
    {
        var services = endpoints.ServiceProvider;
        var calls = services.GetRequiredService<CallTable>();
        var answers = services.GetRequiredService<StandardAnswers>();
        found.Answered.ForEach(method => answers.Add(method, calls.Of(method.Resource)));

        services.GetRequiredService<IOptions<GrpcServiceOptions<TService>>>().Value.Interceptors.Add<StandardAnswers>();
        return endpoints.MapHierarchyService<TService>();
    }

    private static bool IsGuest(IEndpointRouteBuilder endpoints) =>
        endpoints.ServiceProvider.GetServices<ContextSource>().Any(source => source.IsGuest);
}
