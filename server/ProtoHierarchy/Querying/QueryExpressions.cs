using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ModelUtils;

namespace ProtoHierarchy;

/// <summary>LINQ's operators on bare expressions, for queries whose entity type is known only at run time.</summary>
internal static class QueryExpressions
{
    public static Expression All(this IEntityType type) => new EntityQueryRootExpression(type);

    public static Expression Where(this Expression query, Func<Expression, Expression> condition) =>
        query.Apply(nameof(Queryable.Where), query.Lambda(condition));

    public static Expression Select(this Expression query, LambdaExpression selector) =>
        Expression.Call(
            typeof(Queryable),
            nameof(Queryable.Select),
            [ItemOf(query), selector.ReturnType],
            query,
            selector
        );

    public static Expression Sort(this Expression query, Func<Expression, Expression> key, bool descending, bool first)
    {
        var selector = query.Lambda(key);
        var method = (first ? "OrderBy" : "ThenBy") + (descending ? "Descending" : "");
        return Expression.Call(typeof(Queryable), method, [ItemOf(query), selector.ReturnType], query, selector);
    }

    /// <summary>Calls a method of <see cref="Queryable"/> that has the item as its only type argument.</summary>
    public static Expression Apply(this Expression query, string method, params Expression[] arguments) =>
        Expression.Call(typeof(Queryable), method, [ItemOf(query)], [query, .. arguments]);

    public static Expression Tracked(this Expression query) =>
        Expression.Call(typeof(EntityFrameworkQueryableExtensions), "AsTracking", [ItemOf(query)], query);

    public static Expression WithDeleted(this Expression query, bool withDeleted) =>
        withDeleted
            ? Expression.Call(
                typeof(EntityFrameworkQueryableExtensions),
                nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters),
                [ItemOf(query)],
                query,
                Expression.Constant(new[] { SoftDelete.FilterName }, typeof(IReadOnlyCollection<string>))
            )
            : query;

    public static LambdaExpression Lambda(this Expression query, Func<Expression, Expression> body)
    {
        var row = Expression.Parameter(ItemOf(query), "row");
        return Expression.Lambda(body(row), row);
    }

    public static bool CanBeNull(this Expression value) =>
        !value.Type.IsValueType || Nullable.GetUnderlyingType(value.Type) is not null;

    public static Expression IsNotNull(this Expression value) =>
        Expression.NotEqual(value, Expression.Constant(null, value.Type));

    public static Expression IsNull(this Expression value) =>
        Expression.Equal(value, Expression.Constant(null, value.Type));

    public static Expression As(this Expression value, Type type) =>
        value.Type == type ? value : Expression.Convert(value, type);

    public static Expression IsIn(this Expression value, Expression list) =>
        Expression.Call(typeof(Enumerable), nameof(Enumerable.Contains), [ItemOf(list)], list, value.As(ItemOf(list)));

    private static Type ItemOf(Expression sequence) =>
        sequence.Type.GetElementType() ?? sequence.Type.GenericTypeArguments[0];
}
