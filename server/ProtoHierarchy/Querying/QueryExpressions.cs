using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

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
        bool? ofKnownClasses = true
    ) => new ResourceRows(resource, ofKnownClasses).WithDeleted(withDeleted && resource.DeleteTime is not null);

    /// <summary>The same for a part of a query that may show deleted rows of its own. EF's switch reaches all of a query.</summary>
    public static Expression Live(this ResourceModel resource) => resource.Visible().Live(resource.Entity);

    public static Expression Live(this Expression rows, IEntityType type) =>
        type.FindDeleteTime() is { } deleted ? rows.Where(row => Member.Of(deleted).Access(row).IsNull()) : rows;

    /// <summary>Turns EF's query filters off, in all of the query that this becomes part of.</summary>
    public static Expression Unfiltered(this Expression query) => query.ApplyEf(IgnoreFilters);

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

    public static Expression OfType(this Expression query, Type type) =>
        ItemOf(query) == type ? query : Expression.Call(typeof(Queryable), nameof(Queryable.OfType), [type], query);

    public static Expression SelectMany(
        this Expression query,
        Func<Expression, Expression> items,
        Func<Expression, Expression, Expression>? result = null
    )
    {
        var row = Expression.Parameter(ItemOf(query), "outer");
        var inner = items(row);
        var item = Expression.Parameter(ItemOf(inner), "inner");
        var selector = Expression.Lambda(
            Expression.GetFuncType(row.Type, typeof(IEnumerable<>).MakeGenericType(item.Type)),
            inner,
            row
        );
        return result is not null && Expression.Lambda(result(row, item), row, item) is var combine
            ? Expression.Call(
                typeof(Queryable),
                nameof(Queryable.SelectMany),
                [row.Type, item.Type, combine.ReturnType],
                query,
                selector,
                combine
            )
            : Expression.Call(typeof(Queryable), nameof(Queryable.SelectMany), [row.Type, item.Type], query, selector);
    }

    /// <summary>Whether a collection of a row has an item that passes the test, or with no test any item.</summary>
    public static Expression HasAny(this Expression items, Func<Expression, Expression>? test = null) =>
        Expression.Call(
            typeof(Enumerable),
            nameof(Enumerable.Any),
            [ItemOf(items)],
            test is null ? [items] : [items, items.Lambda(test)]
        );

    /// <summary>Whole entities that are not tracked, with what they own and nothing else.</summary>
    public static Expression Untracked(this Expression query) =>
        query.ApplyEf(nameof(EntityFrameworkQueryableExtensions.AsNoTracking)).ApplyEf("IgnoreAutoIncludes");

    public static Expression Include(this Expression query, string path) =>
        query.ApplyEf(nameof(EntityFrameworkQueryableExtensions.Include), Expression.Constant(path));

    public static Expression Tracked(this Expression query, bool withAutoIncludes = false) =>
        withAutoIncludes ? query.ApplyEf("AsTracking") : query.ApplyEf("AsTracking").ApplyEf("IgnoreAutoIncludes");

    public static Expression WithDeleted(this Expression query, bool withDeleted) =>
        withDeleted
            ? query.ApplyEf(
                IgnoreFilters,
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
        Operators.Apply(ExpressionType.NotEqual, value, Expression.Constant(null, value.Type));

    public static Expression IsNull(this Expression value) =>
        Operators.Apply(ExpressionType.Equal, value, Expression.Constant(null, value.Type));

    public static Expression IsEqualTo(this Expression left, Expression right)
    {
        var type = right.CanBeNull() ? right.Type : left.Type;
        return Operators.Apply(ExpressionType.Equal, left.As(type), right.As(type));
    }

    public static Expression As(this Expression value, Type type) =>
        value.Type == type ? value : Expression.Convert(value, type);

    public static Expression AsNullable(this Expression value) => value.As(value.Type.OrNull());

    public static Expression IsIn(this Expression value, Expression list) =>
        Expression.Call(typeof(Enumerable), nameof(Enumerable.Contains), [ItemOf(list)], list, value.As(ItemOf(list)));

    private static MethodCallExpression ApplyEf(this Expression query, string method, params Expression[] arguments) =>
        Expression.Call(typeof(EntityFrameworkQueryableExtensions), method, [ItemOf(query)], [query, .. arguments]);

    private static Type ItemOf(Expression sequence) =>
        Sequences.ItemOf(sequence.Type) ?? sequence.Type.GetElementType()!;
}
