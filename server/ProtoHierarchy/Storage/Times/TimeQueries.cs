using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Times;

/// <summary>Runs <see cref="TimeSqlRewriter"/> on each query, after the provider has done all that it does.</summary>
internal sealed class TimeQueries(IServiceProvider services) : IQueryTranslationPostprocessorFactory
{
    public static void AddTo(DbContextOptionsBuilder options)
    {
        if (Providers.ExtensionIn(options.Options)?.GetType().Name == "SqliteOptionsExtension")
        {
            options.ReplaceService<IQueryTranslationPostprocessorFactory, TimeQueries>();
        }
    }

    public QueryTranslationPostprocessor Create(QueryCompilationContext queryCompilationContext)
    {
        var first = Providers
            .OwnService<IQueryTranslationPostprocessorFactory>(services)
            .Create(queryCompilationContext);
        return MicrosecondTimes.ColumnsOf(queryCompilationContext.Model).Any()
            ? new Postprocessor(first, services, queryCompilationContext)
            : first;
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
