using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ModelUtils;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>
/// Turns a query into one that EF can run for one caller. Every query passes here, which is why a resource's rules
/// hold on every path to its rows.
/// </summary>
internal sealed class QueryBinder(HierarchyModel model, IModel served, Dialect dialect, Expression query)
{
    /// <summary>The resources whose rules decide what the query gives.</summary>
    public ResourceModel[] FindRuled()
    {
        var ruled = new HashSet<ResourceModel>();
        Apply(resource =>
        {
            ruled.Add(resource);
            return null;
        });
        return [.. ruled];
    }

    /// <param name="running">The context's model, which an application may build anew for each tenant.</param>
    /// <param name="visible">The condition of each resource that hides rows from this caller.</param>
    /// <param name="provider">The context's, which a rule's own sets have too. Null for a query that is to be compiled.</param>
    public Expression Bind(
        IModel running,
        IReadOnlyDictionary<ResourceModel, LambdaExpression> visible,
        IAsyncQueryProvider? provider
    )
    {
        // EF's switch for showing deleted rows reaches the whole query. A deleted grant must not count in a rule.
        var liveOnly = query.ShowsDeleted() ? new RelationGuard(served, LiveConditionOf) : null;
        var bound = Apply(resource =>
            visible.GetValueOrDefault(resource) is { } condition
                ? (LambdaExpression?)liveOnly?.Visit(condition) ?? condition
                : null
        );
        Expression RootOf(IEntityType type) =>
            provider is null ? type.All() : new EntityQueryRootExpression(provider, type);

        return new Roots(root =>
            root is EntityQueryRootExpression { QueryProvider: null } unbound
                ? RootOf(running.FindEntityType(unbound.EntityType.Name)!)
                : root
        ).Visit(bound);
    }

    private static IEnumerable<LambdaExpression> LiveConditionOf(IEntityType type) =>
        type.GetRootType().FindDeclaredQueryFilter(SoftDelete.FilterName)?.Expression is { } live ? [live] : [];

    private Expression Apply(Func<ResourceModel, LambdaExpression?> conditionOf)
    {
        var related = new RelationGuard(served, type =>
            model.Ruling(type).Select(conditionOf).OfType<LambdaExpression>()
        );
        return new Roots(root => root is ResourceRows rows ? RowsOf(rows, conditionOf) : root).Visit(
            related.Visit(query)
        );
    }

    private Expression RowsOf(ResourceRows wanted, Func<ResourceModel, LambdaExpression?> conditionOf)
    {
        var (resource, rows) = (wanted.Resource, wanted.Resource.Entity.All());
        if (dialect.MayHoldUnknownClasses(resource) && wanted.OfKnownClasses is { } known)
        {
            rows = rows.Where(row => Dialect.IsOfKnownClass(resource, row, known));
        }

        return resource.Options.Rules is not null && conditionOf(resource) is { } condition
            ? rows.Where(row => condition.Inline(row))
            : rows;
    }

    private sealed class Roots(Func<Expression, Expression> replace) : ExpressionVisitor
    {
        protected override Expression VisitExtension(Expression node) => replace(node);
    }
}
