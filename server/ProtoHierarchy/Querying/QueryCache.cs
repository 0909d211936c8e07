using System.Linq.Expressions;
using BitFaster.Caching.Lru;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>Queries, each compiled once for its shape and that of the rules. Callers choose the shapes, so the cache is bounded.</summary>
internal sealed class QueryCache
{
    /// <summary>The most that <c>EF.CompileAsyncQuery</c> takes.</summary>
    private const int MostArguments = 15;

    private readonly ConcurrentLru<(IModel Model, string Shape, RuleConditions? Rules), Entry> _entries = new(512);

    internal delegate IAsyncEnumerable<object> Compiled(DbContext context, IReadOnlyList<object?> values);

    /// <summary>The query, if no rules apply to it, and otherwise whose do.</summary>
    public Entry Find(IModel model, string shape, QueryArguments arguments, Func<Expression[], QueryBinder> build)
    {
        if (_entries.TryGet((model, shape, null), out var entry))
        {
            return entry;
        }

        var values = ParametersOf(arguments);
        var binder = build([.. values]);
        var ruled = binder.FindRuled();
        return _entries.GetOrAdd((model, shape, null), _ =>
            new(
                ruled,
                ruled.Length > 0 ? null : Compile(binder.Bind(model, RuleConditions.None, provider: null), values)
            )
        );
    }

    /// <summary>The results of a query under a caller's rules, or null if it cannot be compiled.</summary>
    public IAsyncEnumerable<object>? TryRun(
        DbContext context,
        string shape,
        QueryArguments arguments,
        Func<Expression[], QueryBinder> build,
        RuleConditions conditions
    )
    {
        var captured = new CapturedValues();
        var rules = conditions.Select(captured.TakeFrom);
        if (!captured.AreAll)
        {
            return null;
        }

        if (!_entries.TryGet((context.Model, shape, rules), out var entry))
        {
            var values = ParametersOf(arguments);
            var query = build([.. values]).Bind(context.Model, rules, provider: null);
            entry = _entries.GetOrAdd((context.Model, shape, rules), _ =>
                new([], Compile(query, [.. values, .. captured.Parameters]))
            );
        }

        return entry.Query?.Invoke(context, [.. arguments.Values, .. captured.Values]);
    }

    private static ParameterExpression[] ParametersOf(QueryArguments arguments) =>
        [.. arguments.Values.Select((value, index) => Expression.Parameter(value.GetType(), $"p{index}"))];

    private static Compiled? Compile(Expression body, ParameterExpression[] values)
    {
        if (values.Length > MostArguments)
        {
            return null;
        }

        ParameterExpression[] parameters = [Expression.Parameter(typeof(DbContext), "context"), .. values];
        var types = parameters.Select(parameter => parameter.Type).ToArray();
        var query = Expression.Lambda(Expression.GetFuncType([.. types, typeof(IQueryable<object>)]), body, parameters);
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

        var list = Expression.Parameter(typeof(IReadOnlyList<object>), "values");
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

    /// <param name="Ruled">The resources whose rules it still needs.</param>
    /// <param name="Query">Null if it needs some, or has too many values.</param>
    internal sealed record Entry(ResourceModel[] Ruled, Compiled? Query);
}
