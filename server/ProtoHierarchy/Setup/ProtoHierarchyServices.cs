using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Pages;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Pairing;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Setup;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy;

/// <summary>Registers the library. Call either method once for each context.</summary>
public static partial class ProtoHierarchyServices
{
    /// <summary>
    /// Serves <typeparamref name="TContext"/> as the application has registered it, with no change to its model or
    /// its database. Each call runs on its request's own context. Also registers gRPC, JSON transcoding and
    /// reflection. Add each hierarchy to the result.
    /// </summary>
    public static HierarchyBuilder AddProtoHierarchy<TContext>(this IServiceCollection services)
        where TContext : DbContext
    {
        services.TryAddEnumerable(ServiceDescriptor.Singleton<IStartupFilter, RouteAudit>());
        return Add<TContext>(services, isGuest: true);
    }

    /// <summary>
    /// For a service that is written for the library, and whose model calls <c>UseProtoHierarchy</c>. Beside the rest
    /// it registers <typeparamref name="TContext"/> with ModelUtils, a factory for it, and a health check named
    /// <c>database</c>.
    /// </summary>
    /// <param name="services">The application's services.</param>
    /// <param name="database">Chooses the provider and the connection.</param>
    public static HierarchyBuilder AddProtoHierarchy<TContext>(
        this IServiceCollection services,
        Action<DbContextOptionsBuilder> database
    )
        where TContext : DbContext
    {
        OwnedContext<TContext>.Register(services, database);
        services.Configure<GrpcServiceOptions>(options =>
            (options.MaxReceiveMessageSize, options.IgnoreUnknownServices) = (Limits.MessageBytes, true)
        );
        services.PostConfigure<GrpcServiceOptions>(options =>
            options.CompressionProviders = [
                .. options.CompressionProviders.Select(encoding =>
                    encoding as BoundedCompression ?? new(encoding, options.MaxReceiveMessageSize ?? int.MaxValue)
                ),
            ]
        );
        return Add<TContext>(services, isGuest: false);
    }

    private static HierarchyBuilder Add<TContext>(IServiceCollection services, bool isGuest)
        where TContext : DbContext
    {
        var earlier = services.Where(service => service.ServiceType == typeof(ContextSource)).ToList();
        if (earlier.Count == 0)
        {
            AddShared(services);
        }

        var source = earlier
            .Select(service => (ContextSource)service.ImplementationInstance!)
            .FirstOrDefault(known => known.Type == typeof(TContext));
        if (source is null)
        {
            services.AddSingleton(source = new(typeof(TContext), isGuest, Resolve<TContext>));
        }

        return new(services, source, configure =>
            services.ConfigureDbContext<TContext>(configure, ServiceLifetime.Singleton)
        );
    }

    private static void AddShared(IServiceCollection services)
    {
        services.TryAddSingleton(TimeProvider.System);
        services
            .AddScoped<RequestState>()
            .AddSingleton<Stores>()
            .AddSingleton(BuildModel)
            .AddSingleton<MethodTable>()
            .AddSingleton<RestRoutes>()
            .AddSingleton<FaultExplainer>(DatabaseFaults.Explain)
            .AddSingleton<CallInterceptor>()
            .AddSingleton<StandardAnswers>()
            .AddSingleton<ServedMethods>()
            .AddSingleton<ServedRoutes>()
            .AddSingleton<CallTable>()
            .AddSingleton<IStartupFilter>(provider => provider.GetRequiredService<CallTable>())
            .AddSingleton<IStartupFilter, AccessAudit>()
            .AddSingleton<MatcherPolicy, YieldPolicy>()
            .AddSingleton<MatcherPolicy, NavigationPolicy>()
            .AddHostedService<StoredTimesCheck>()
            .AddHostedService<Housekeeping>()
            .AddSingleton<ClearTextGrpc>();
        services
            .AddOptions<KestrelServerOptions>()
            .PostConfigure<ClearTextGrpc>((kestrel, grpc) => grpc.AddTo(kestrel));

        var hadGrpc = services.Any(service => service.ServiceType == typeof(IGrpcServiceActivator<>));
        services
            .AddGrpc(options =>
            {
                // First, so that other interceptors see the request that the REST layer has read.
                options.Interceptors.Add<CallInterceptor>();
                options.Interceptors.Insert(0, options.Interceptors[^1]);
                options.Interceptors.RemoveAt(options.Interceptors.Count - 1);

                // gRPC's catch-all route would turn every 405 on a path of two segments into a 404.
                options.IgnoreUnknownServices = hadGrpc ? options.IgnoreUnknownServices : true;
            })
            .AddJsonTranscoding();
        services.AddOptions<GrpcJsonTranscodingOptions>().PostConfigure<RestRoutes>(TranscoderSeam.Install);
        ErrorReflection.AddTo(services);
    }

    private static HierarchyModel BuildModel(IServiceProvider services)
    {
        var stores = services.GetRequiredService<Stores>();
        var differences = new Differences();
        if (
            stores.All.Any(store =>
                !store.Source.IsGuest && store.Database.Model.FindEntityType(typeof(RecordedRequest)) is null
            )
        )
        {
            differences.Add(
                "The context must end OnModelCreating with modelBuilder.UseProtoHierarchy(this). To serve a database that was there first, call AddProtoHierarchy with no argument instead."
            );
        }

        var found = services
            .GetServices<FoundMessages>()
            .SelectMany(messages => messages.PairWith(stores[messages.Source.Type].Database.Model));
        var resources = services.GetServices<ResourceOptions>().ToList();
        resources.AddRange([
            .. found
                .DistinctBy(resource => resource.Descriptor)
                .ExceptBy(resources.Select(resource => resource.Descriptor), resource => resource.Descriptor),
        ]);
        var hostZone = services.GetRequiredService<TimeProvider>().LocalTimeZone;
        var model = new HierarchyModel(
            resources.Select(resource => resource with { Store = FactsOf(stores[resource.ContextType], hostZone) }),
            context => stores[context].Database.Model,
            differences
        );
        var logger = services.GetRequiredService<ILogger<HierarchyModel>>();
        differences.Warnings.Distinct().ToList().ForEach(warning => LogDifference(logger, warning));
        return model;
    }

    private static StoreFacts FactsOf(Store store, TimeZoneInfo hostZone) =>
        new()
        {
            MakesVersion = store.Database.MakesVersion,
            InterceptsMaterialization = store.Database.InterceptsMaterialization,
            CanRecord = store.Database.Provider is Provider.Sqlite or Provider.Postgres,
            LogsChanges = store.Database.Changes?.LogsChanges == true,
            KeepsRevisions = type => store.Database.Changes?.Revised.Contains(type) == true,
            TimeZone = store.Source.TimeZone,
            HostZone = hostZone,
        };

    [LoggerMessage(LogLevel.Warning, "{Difference}")]
    private static partial void LogDifference(ILogger logger, string difference);

    /// <summary>At start-up and in the background there is no request, and a context's constructor may count on one.</summary>
    private static TContext Resolve<TContext>(IServiceProvider scope)
        where TContext : DbContext
    {
        if (scope.GetService<IHttpContextAccessor>() is not { HttpContext: null } accessor)
        {
            return Find<TContext>(scope);
        }

        accessor.HttpContext = new DefaultHttpContext { RequestServices = scope };
        try
        {
            return Find<TContext>(scope);
        }
        finally
        {
            accessor.HttpContext = null;
        }
    }

    private static TContext Find<TContext>(IServiceProvider scope)
        where TContext : DbContext =>
        scope.GetService<TContext>()
        ?? throw new InvalidOperationException($"{typeof(TContext).Name} is not registered. Call AddDbContext for it.");
}
