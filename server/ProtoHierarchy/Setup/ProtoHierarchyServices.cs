using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using ModelUtils;

namespace ProtoHierarchy;

/// <summary>Registers the library.</summary>
public static class ProtoHierarchyServices
{
    /// <summary>
    /// Registers gRPC, JSON transcoding, reflection, <typeparamref name="TContext"/> with ModelUtils, and a health
    /// check named <c>database</c>. Add each hierarchy to the result.
    /// </summary>
    /// <param name="services">The application's services.</param>
    /// <param name="database">Chooses the provider and the connection.</param>
    public static HierarchyBuilder AddProtoHierarchy<TContext>(
        this IServiceCollection services,
        Action<DbContextOptionsBuilder> database
    )
        where TContext : DbContext
    {
        services.TryAddSingleton(TimeProvider.System);
        services.AddDbContextFactory<TContext>(
            (provider, options) =>
            {
                database(options);
                options.UseModelUtils(provider.GetRequiredService<TimeProvider>());
                options.ReplaceService<IComparer<IReadOnlyModificationCommand>, CommandOrder>();
                SqliteTuning.Apply(options);
            }
        );
        services.AddSingleton(provider => new ContextPool(
            provider.GetRequiredService<IDbContextFactory<TContext>>().CreateDbContext
        ));
        services
            .AddSingleton<Store>()
            .AddSingleton<HierarchyModel>()
            .AddSingleton<QueryRunner>()
            .AddSingleton<Nester>()
            .AddSingleton<RestRoutes>()
            .AddSingleton<CallInterceptor>()
            .AddSingleton<DatabaseHealthCheck>()
            .AddHostedService<Housekeeping>();
        services.AddHealthChecks().AddCheck<DatabaseHealthCheck>("database");

        services
            .AddGrpc(options =>
            {
                options.MaxReceiveMessageSize = Limits.MessageBytes;
                options.Interceptors.Add<CallInterceptor>();

                // First, so that other interceptors see the request that the REST layer has read.
                options.Interceptors.Insert(0, options.Interceptors[^1]);
                options.Interceptors.RemoveAt(options.Interceptors.Count - 1);

                // gRPC's catch-all route would turn every 405 on a path of two segments into a 404.
                options.IgnoreUnknownServices = true;
            })
            .AddJsonTranscoding(options => options.TypeRegistry = ErrorWriter.DetailTypes);
        services.AddOptions<GrpcJsonTranscodingOptions>().PostConfigure<RestRoutes>(TranscoderSeam.Install);
        services.AddGrpcReflection();
        return new HierarchyBuilder(services);
    }
}
