using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using ModelUtils;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy.Setup;

/// <summary>Registers a context for a service that is written for the library, and holds its options.</summary>
internal sealed class OwnedContext<TContext>(IServiceProvider root)
    where TContext : DbContext
{
    private readonly Lazy<DbContextOptions<TContext>> _options = new(() => BuildOptions(root));

    public static void Register(IServiceCollection services, Action<DbContextOptionsBuilder> database)
    {
        // The options are built once, unless the application adds to them for each scope, as AddDbContext does. It may
        // call that before this or after.
        var before = services.FirstOrDefault(service => service.ServiceType == typeof(DbContextOptions<TContext>));
        var differByScope = new Lazy<bool>(() =>
            services.Any(service =>
                service.ServiceType == typeof(IDbContextOptionsConfiguration<TContext>)
                && service.Lifetime == ServiceLifetime.Scoped
            )
        );
        services.TryAddSingleton<OwnedContext<TContext>>();
        services.TryAddTransient(provider =>
            differByScope.Value
                ? BuildOptions(provider)
                : provider.GetRequiredService<OwnedContext<TContext>>()._options.Value
        );

        // EF's factory would give the context the root's services, and so one caller's to all.
        var hasOwnFactory = new Lazy<bool>(() =>
            services
                .Last(service => service.ServiceType == typeof(IDbContextFactory<TContext>))
                .ImplementationType?.Assembly != typeof(DbContext).Assembly
        );
        services.TryAddScoped(scope =>
            hasOwnFactory.Value
                ? scope.GetRequiredService<IDbContextFactory<TContext>>().CreateDbContext()
                : (TContext)RequestState.CreateContext(scope, typeof(TContext))
        );
        services.AddDbContextFactory<TContext>(
            (provider, options) =>
            {
                database(options);
                options.UseModelUtils(provider.GetRequiredService<TimeProvider>());
                CommandOrder.AddTo(options);
                TimeQueries.AddTo(options);
            },
            before?.Lifetime ?? ServiceLifetime.Singleton
        );
        AddHealthCheck(services);
    }

    private static DbContextOptions<TContext> BuildOptions(IServiceProvider provider)
    {
        var options = new DbContextOptionsBuilder<TContext>().UseApplicationServiceProvider(provider);
        foreach (var configuration in provider.GetServices<IDbContextOptionsConfiguration<TContext>>())
        {
            configuration.Configure(provider, options);
        }

        return options.Options;
    }

    /// <summary>It is named <c>database</c>, and after its context too if that name is taken.</summary>
    private static void AddHealthCheck(IServiceCollection services)
    {
        services.AddHealthChecks();
        services.AddKeyedSingleton(typeof(TContext), (provider, _) =>
            new DatabaseHealthCheck(provider.GetRequiredService<Stores>()[typeof(TContext)])
        );
        services.Configure<HealthCheckServiceOptions>(options =>
            options.Registrations.Add(
                new(
                    options.Registrations.Any(check => check.Name == "database")
                        ? $"database {typeof(TContext).Name}"
                        : "database",
                    provider => provider.GetRequiredKeyedService<DatabaseHealthCheck>(typeof(TContext)),
                    failureStatus: null,
                    tags: null
                )
            )
        );
    }
}
