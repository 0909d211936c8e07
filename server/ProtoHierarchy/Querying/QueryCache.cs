using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.Extensions.Caching.Memory;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>Queries, each compiled once for its shape and that of the rules. Callers choose the shapes, so the cache is bounded.</summary>
internal sealed class QueryCache
{
    /// <summary>The most that <c>EF.CompileAsyncQuery</c> takes.</summary>
    private const int MostArguments = 15;

    /// <summary>What a query takes in memory grows with the length of its shape. This is the rest of it, in the same unit.</summary>
    private const int LeastWeight = 150;

    private const int MostWeight = 150_000;

    private readonly ConcurrentDictionary<(IModel Model, string Shape, RuleConditions? Rules), Entry> _entries = [];
    private int _weight;

    internal delegate IAsyncEnumerable<object> Compiled(DbContext context, IReadOnlyList<object?> values);

    /// <summary>The query, if no rules apply to it, and otherwise whose do.</summary>
    /// <param name="context">What is to run it.</param>
    /// <param name="shape">Its name.</param>
    /// <param name="arguments">Its values.</param>
    /// <param name="build">Null for one that is left to EF's own cache.</param>
    public Entry Find(DbContext context, string shape, QueryArguments arguments, Func<Expression[], QueryBinder>? build)
    {
        var model = context.Model;
        if (_entries.TryGetValue((model, shape, null), out var entry))
        {
            return entry;
        }

        MakeRoom(context, shape);
        var values = ParametersOf(arguments);
        var binder = build?.Invoke([.. values]);
        var ruled = binder?.FindRuled() ?? [];
        return _entries.GetOrAdd((model, shape, null), _ =>
            new(
                ruled,
                binder is null || ruled.Length > 0
                    ? null
                    : Compile(binder.Bind(model, RuleConditions.None, provider: null), values)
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

        if (!_entries.TryGetValue((context.Model, shape, rules), out var entry))
        {
            MakeRoom(context, shape);
            var values = ParametersOf(arguments);
            var query = build([.. values]).Bind(context.Model, rules, provider: null);
            entry = _entries.GetOrAdd((context.Model, shape, rules), _ =>
                new([], Compile(query, [.. values, .. captured.Parameters]))
            );
        }

        return entry.Query?.Invoke(context, [.. arguments.Values, .. captured.Values]);
    }

    /// <summary>
    /// Starts afresh when it is full, and the queries in real use soon come back. EF keeps each query's tree too, and
    /// counts only how many it has, so those go as well.
    /// </summary>
    private void MakeRoom(DbContext context, string shape)
    {
        if (Interlocked.Add(ref _weight, LeastWeight + shape.Length) <= MostWeight)
        {
            return;
        }

        _weight = LeastWeight + shape.Length;
        _entries.Clear();
        if (context.GetService<IMemoryCache>() is MemoryCache shared)
        {
            foreach (var key in shared.Keys.Where(IsOfQuery))
            {
                shared.Remove(key);
            }
        }
    }

    /// <summary>The same cache has EF's models, and may have the application's own entries.</summary>
    private static bool IsOfQuery(object key) =>
        key.GetType().DeclaringType is { } maker
        && (maker.IsAssignableTo(typeof(ICompiledQueryCacheKeyGenerator)) || maker.Name == "RelationalCommandCache");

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
