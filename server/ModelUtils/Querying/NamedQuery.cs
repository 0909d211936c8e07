using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace ModelUtils;

/// <summary>A name for a filter and a standing order. Each method returns a new query and leaves this one as it is.</summary>
/// <param name="Name">What callers ask for it by.</param>
public sealed record NamedQuery<T>(string Name)
{
    /// <summary>The condition on a row and the current UTC time.</summary>
    public Expression<Func<T, DateTime, bool>> Filter { get; private init; } = (row, now) => true;

    /// <summary>The sort keys, most significant first.</summary>
    public IReadOnlyList<(LambdaExpression Key, bool Descending)> Order { get; private init; } = [];

    /// <summary>Narrows the query.</summary>
    public NamedQuery<T> Where(Expression<Func<T, bool>> condition) => Narrow(condition);

    /// <summary>Narrows the query by a condition that also takes the current UTC time.</summary>
    public NamedQuery<T> Where(Expression<Func<T, DateTime, bool>> condition) => Narrow(condition);

    /// <summary>Keeps the rows whose time frame contains now. Both ends are inclusive, and null is open.</summary>
    public NamedQuery<T> During(Expression<Func<T, DateTime?>> start, Expression<Func<T, DateTime?>> end)
    {
        Expression<Func<DateTime?, DateTime?, DateTime, bool>> contains = (from, to, now) =>
            (from == null || from <= now) && (to == null || to >= now);
        var (row, now) = (Filter.Parameters[0], Filter.Parameters[1]);
        return Narrow(Expression.Lambda(Inline(contains, Inline(start, row), Inline(end, row), now), row, now));
    }

    /// <summary>Keeps the rows that <paramref name="other"/> also keeps, and adds its order after this one's.</summary>
    public NamedQuery<T> And(NamedQuery<T> other) => Narrow(other.Filter) with { Order = [.. Order, .. other.Order] };

    /// <summary>Adds a sort key after those that it has.</summary>
    public NamedQuery<T> OrderBy<TKey>(Expression<Func<T, TKey>> key, bool descending = false) =>
        this with
        {
            Order = [.. Order, (key, descending)],
        };

    /// <summary>Filters and sorts <paramref name="source"/>, as of the time on <paramref name="clock"/>.</summary>
    public IQueryable<T> Apply(IQueryable<T> source, TimeProvider clock)
    {
        // A captured variable becomes a SQL parameter, where a constant would compile a new query each time.
        var now = clock.GetUtcNow().UtcDateTime;
        Expression<Func<DateTime>> time = () => now;
        var row = Filter.Parameters[0];
        var query = source.Where(Expression.Lambda<Func<T, bool>>(Inline(Filter, row, time.Body), row)).Expression;
        foreach (var (index, (key, descending)) in Order.Index())
        {
            var method = (index == 0 ? "OrderBy" : "ThenBy") + (descending ? "Descending" : "");
            query = Expression.Call(typeof(Queryable), method, [typeof(T), key.ReturnType], query, key);
        }

        return source.Provider.CreateQuery<T>(query);
    }

    private static Expression Inline(LambdaExpression lambda, params Expression[] arguments) =>
        new ReplacingExpressionVisitor(lambda.Parameters, arguments[..lambda.Parameters.Count]).Visit(lambda.Body);

    private NamedQuery<T> Narrow(LambdaExpression condition) =>
        this with
        {
            Filter = Filter.Update(
                Expression.AndAlso(Filter.Body, Inline(condition, [.. Filter.Parameters])),
                Filter.Parameters
            ),
        };
}
