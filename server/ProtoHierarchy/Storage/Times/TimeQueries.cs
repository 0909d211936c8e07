using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Times;

/// <summary>Runs <see cref="TimeSqlRewriter"/> on each query, after the provider has done all that it does.</summary>
internal sealed class TimeQueries(IServiceProvider services, IDbContextOptions options)
    : IQueryTranslationPostprocessorFactory
{
    private static readonly ConcurrentDictionary<Type, Type> s_replaced = [];

    public static void AddTo(DbContextOptionsBuilder options)
    {
        if (Providers.ExtensionIn(options.Options)?.GetType().Name == "SqliteOptionsExtension")
        {
            options.ReplaceService<IQueryTranslationPostprocessorFactory, TimeQueries>();
        }
    }

    public QueryTranslationPostprocessor Create(QueryCompilationContext queryCompilationContext)
    {
        var extension = Providers.ExtensionIn(options)!;
        var replaced = s_replaced.GetOrAdd(
            extension.GetType(),
            static (_, extension) => FactoryOf(extension),
            extension
        );
        var own = (IQueryTranslationPostprocessorFactory)ActivatorUtilities.CreateInstance(services, replaced);
        var first = own.Create(queryCompilationContext);
        return MicrosecondTimes.ColumnsOf(queryCompilationContext.Model).Any()
            ? new Postprocessor(first, services, queryCompilationContext)
            : first;
    }

    /// <summary>EF can replace a service but not wrap it, so the provider is asked what it would have registered.</summary>
    private static Type FactoryOf(IDbContextOptionsExtension provider)
    {
        var registered = new ServiceCollection();
        provider.ApplyServices(registered);
        return registered
            .Last(service => service.ServiceType == typeof(IQueryTranslationPostprocessorFactory))
            .ImplementationType!;
    }

    private sealed class Postprocessor(
        QueryTranslationPostprocessor first,
        IServiceProvider services,
        QueryCompilationContext compilation
    )
        : QueryTranslationPostprocessor(
            services.GetRequiredService<QueryTranslationPostprocessorDependencies>(),
            compilation
        )
    {
        public override Expression Process(Expression query) =>
            new TimeSqlRewriter(
                services.GetRequiredService<ISqlExpressionFactory>(),
                services.GetRequiredService<IRelationalTypeMappingSource>().FindMapping(typeof(DateTime))!
            ).Visit(first.Process(query));
    }
}
