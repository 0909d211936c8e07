using System.Linq.Expressions;
using BitFaster.Caching.Lru;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>Queries, each compiled once for its shape. Callers choose the shapes, so the cache is bounded.</summary>
internal sealed class QueryCache
{
    /// <summary>The most that <c>EF.CompileAsyncQuery</c> takes.</summary>
    private const int MostArguments = 15;

    private static readonly Dictionary<ResourceModel, LambdaExpression> s_noRules = [];

    private readonly ConcurrentLru<(IModel Model, string Shape), Delegate?> _compiled = new(512);

    /// <summary>The query's results, or null if it cannot be compiled: a caller's rules apply, or it has too many values.</summary>
    public IAsyncEnumerable<object>? TryRun(
        DbContext context,
        string shape,
        QueryArguments arguments,
        Func<Expression[], QueryBinder> build
    )
    {
        if (arguments.Values.Count > MostArguments)
        {
            return null;
        }

        if (!_compiled.TryGet((context.Model, shape), out var query))
        {
            query = _compiled.GetOrAdd((context.Model, shape), key => Compile(key.Model, arguments, build));
        }

        return (IAsyncEnumerable<object>?)query?.DynamicInvoke([context, .. arguments.Values]);
    }

    private static Delegate? Compile(IModel model, QueryArguments arguments, Func<Expression[], QueryBinder> build)
    {
        var values = arguments
            .Values.Select((value, index) => Expression.Parameter(value.GetType(), $"p{index}"))
            .ToArray();
        var binder = build([.. values]);
        if (binder.FindRuled().Length > 0)
        {
            return null;
        }

        ParameterExpression[] parameters = [Expression.Parameter(typeof(DbContext), "context"), .. values];
        var types = parameters.Select(parameter => parameter.Type).ToArray();
        var query = Expression.Lambda(
            Expression.GetFuncType([.. types, typeof(IQueryable<object>)]),
            binder.Bind(model, s_noRules, provider: null),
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
