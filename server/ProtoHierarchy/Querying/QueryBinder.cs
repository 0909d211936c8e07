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
        Apply(
            resource =>
            {
                ruled.Add(resource);
                return null;
            },
            test =>
            {
                ruled.Add(test.Resource);
                return test;
            }
        );
        return [.. ruled];
    }

    /// <param name="running">The context's model, which an application may build anew for each tenant.</param>
    /// <param name="conditions">Those of the resources that <see cref="FindRuled"/> gives.</param>
    /// <param name="provider">The context's, which a rule's own sets have too. Null for a query that is to be compiled.</param>
    public Expression Bind(IModel running, RuleConditions conditions, IAsyncQueryProvider? provider)
    {
        // EF's switch for showing deleted rows reaches the whole query. A deleted grant must not count in a rule.
        if (query.ShowsDeleted())
        {
            var liveOnly = new RelationGuard(served, LiveConditionOf);
            conditions = conditions.Select(condition => (LambdaExpression)liveOnly.Visit(condition));
        }

        var bound = Apply(
            resource => conditions[resource]!.Visible,
            test => test.With(conditions[test.Resource]!.Exceptions)
        );
        Expression RootOf(IEntityType type) =>
            provider is null ? type.All() : new EntityQueryRootExpression(provider, type);
        return new Roots(root =>
            root is EntityQueryRootExpression { QueryProvider: null } unbound
            && root.GetType() == typeof(EntityQueryRootExpression)
                ? RootOf(running.FindEntityType(unbound.EntityType.Name)!)
                : root
        ).Visit(bound);
    }

    private static IEnumerable<LambdaExpression> LiveConditionOf(IEntityType type) =>
        type.GetRootType().FindDeclaredQueryFilter(SoftDelete.FilterName)?.Expression is { } live ? [live] : [];

    private Expression Apply(Func<ResourceModel, LambdaExpression?> conditionOf, Func<RuleTest, Expression> bindTest)
    {
        var related = new RelationGuard(served, type =>
            model.Ruling(type).Select(conditionOf).OfType<LambdaExpression>()
        );
        return new Roots(node =>
            node switch
            {
                ResourceRows rows => RowsOf(rows, conditionOf),
                RuleTest test => bindTest(test),
                _ => node,
            }
        ).Visit(related.Visit(query));
    }

    private Expression RowsOf(ResourceRows wanted, Func<ResourceModel, LambdaExpression?> conditionOf)
    {
        var (resource, rows) = (wanted.Resource, wanted.Source ?? wanted.Resource.Entity.All());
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
