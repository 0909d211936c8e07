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

    private readonly ConcurrentLru<(IModel Model, string Shape), Compiled?> _compiled = new(512);

    private delegate IAsyncEnumerable<object> Compiled(DbContext context, List<object> values);

    /// <summary>The query's results, or null if it cannot be compiled: it has no shape or too many values, or a caller's rules apply.</summary>
    public IAsyncEnumerable<object>? TryRun(
        DbContext context,
        string? shape,
        QueryArguments arguments,
        Func<Expression[], QueryBinder> build
    )
    {
        if (shape is null || arguments.Values.Count > MostArguments)
        {
            return null;
        }

        if (!_compiled.TryGet((context.Model, shape), out var query))
        {
            query = _compiled.GetOrAdd((context.Model, shape), key => Compile(key.Model, arguments, build));
        }

        return query?.Invoke(context, arguments.Values);
    }

    private static Compiled? Compile(IModel model, QueryArguments arguments, Func<Expression[], QueryBinder> build)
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
        var typed = compile.MakeGenericMethod([.. types, typeof(object)]).Invoke(null, [query]);
        var list = Expression.Parameter(typeof(List<object>), "values");
        var items = values.Select(
            (value, index) => Expression.Property(list, "Item", Expression.Constant(index)).As(value.Type)
        );
        return Expression
            .Lambda<Compiled>(
                Expression.Invoke(Expression.Constant(typed), items.Prepend(parameters[0])),
                parameters[0],
                list
            )
            .Compile();
    }
}
