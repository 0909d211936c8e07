using System.Linq.Expressions;
using BitFaster.Caching.Lru;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;

namespace ProtoHierarchy;

/// <summary>Runs queries, each compiled once for its shape. Callers choose the shapes, so the cache is bounded.</summary>
internal sealed class QueryRunner
{
    /// <summary>The most that <c>EF.CompileAsyncQuery</c> takes.</summary>
    private const int MostArguments = 15;

    private readonly ConcurrentLru<string, Delegate> _compiled = new(512);

    /// <param name="context">Where to run it.</param>
    /// <param name="shape">Names the query. It must differ wherever <paramref name="build"/> would.</param>
    /// <param name="arguments">Its values.</param>
    /// <param name="build">Makes a query for entities, from an expression for each value.</param>
    public IAsyncEnumerable<object> Run(
        DbContext context,
        string shape,
        QueryArguments arguments,
        Func<Expression[], Expression> build
    )
    {
        if (arguments.Values.Count > MostArguments)
        {
            return (IAsyncEnumerable<object>)
                context.GetService<IAsyncQueryProvider>().CreateQuery(build(arguments.Captured()));
        }

        if (!_compiled.TryGet(shape, out var query))
        {
            query = _compiled.GetOrAdd(shape, _ => Compile(arguments, build));
        }

        return (IAsyncEnumerable<object>)query.DynamicInvoke([context, .. arguments.Values])!;
    }

    public static Task<long> CountAsync(DbContext context, Expression query, CancellationToken cancellationToken) =>
        context
            .GetService<IAsyncQueryProvider>()
            .ExecuteAsync<Task<long>>(query.Apply(nameof(Queryable.LongCount)), cancellationToken);

    private static Delegate Compile(QueryArguments arguments, Func<Expression[], Expression> build)
    {
        var values = arguments
            .Values.Select((value, index) => Expression.Parameter(value.GetType(), $"p{index}"))
            .ToArray();
        ParameterExpression[] parameters = [Expression.Parameter(typeof(DbContext), "context"), .. values];
        var types = parameters.Select(parameter => parameter.Type).ToArray();
        var query = Expression.Lambda(
            Expression.GetFuncType([.. types, typeof(IQueryable<object>)]),
            build([.. values]),
            parameters
        );
        var compile = typeof(EF)
            .GetMethods()
            .Where(method =>
                method.Name == nameof(EF.CompileAsyncQuery) && method.GetGenericArguments().Length == types.Length + 1
            )
            .First(method =>
                method.GetParameters()[0].ParameterType.GenericTypeArguments[0].GenericTypeArguments[^1].Name
                == typeof(IQueryable<>).Name
            );
        return (Delegate)compile.MakeGenericMethod([.. types, typeof(object)]).Invoke(null, [query])!;
    }
}
