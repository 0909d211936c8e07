using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ModelUtils;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>LINQ's operators on bare expressions, for queries whose entity type is known only at run time.</summary>
internal static class QueryExpressions
{
    private const string IgnoreFilters = nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters);

    /// <summary>The rows that EF's query filters leave, whatever any rules say.</summary>
    public static Expression All(this IEntityType type) => new EntityQueryRootExpression(type);

    /// <summary>The rows that the caller may see.</summary>
    public static Expression Visible(
        this ResourceModel resource,
        bool withDeleted = false,
        bool ofKnownClasses = true
    ) => new ResourceRows(resource, ofKnownClasses).WithDeleted(withDeleted && resource.DeleteTime is not null);

    /// <summary>Turns EF's query filters off, in all of the query that this becomes part of.</summary>
    public static Expression Unfiltered(this Expression query) =>
        Expression.Call(typeof(EntityFrameworkQueryableExtensions), IgnoreFilters, [ItemOf(query)], query);

    /// <summary>Whether the query, or one that it starts from, turns the filter of soft delete off.</summary>
    public static bool ShowsDeleted(this Expression query) =>
        query is MethodCallExpression { Arguments: [var source, ..] } call
        && (call.Method.Name == IgnoreFilters || source.ShowsDeleted());

    /// <summary>The body of a lambda, with these in place of its parameters.</summary>
    public static Expression Inline(this LambdaExpression lambda, params Expression[] arguments) =>
        new ReplacingExpressionVisitor(lambda.Parameters, arguments).Visit(lambda.Body);

    /// <summary>A property of a row, which may be a shadow property, as the given type.</summary>
    public static Expression Column(this Expression row, IProperty property, Type type) =>
        Expression.Call(typeof(EF), nameof(EF.Property), [type], row, Expression.Constant(property.Name));

    public static Type OrNull(this Type type) =>
        type.IsValueType && Nullable.GetUnderlyingType(type) is null ? typeof(Nullable<>).MakeGenericType(type) : type;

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

    public static Expression Tracked(this Expression query, bool withAutoIncludes = false)
    {
        var tracked = Expression.Call(typeof(EntityFrameworkQueryableExtensions), "AsTracking", [ItemOf(query)], query);
        return withAutoIncludes
            ? tracked
            : Expression.Call(
                typeof(EntityFrameworkQueryableExtensions),
                "IgnoreAutoIncludes",
                [ItemOf(query)],
                tracked
            );
    }

    public static Expression WithDeleted(this Expression query, bool withDeleted) =>
        withDeleted
            ? Expression.Call(
                typeof(EntityFrameworkQueryableExtensions),
                IgnoreFilters,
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

    /// <summary>The same test inside a CASE, which EF and a database's planner keep as a unit.</summary>
    public static Expression Enclosed(this Expression test) =>
        Expression.GreaterThan(
            Expression.Condition(test, Expression.Constant(1), Expression.Constant(0)),
            Expression.Constant(0)
        );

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
