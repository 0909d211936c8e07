using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Querying;

/// <summary>Makes an application's expression see only some rows through its navigations and sets. The others are absent.</summary>
/// <param name="model">The model of the expression's entities.</param>
/// <param name="conditionsOf">What a row of a type must meet.</param>
internal sealed class RelationGuard(IModel model, Func<IEntityType, IEnumerable<LambdaExpression>> conditionsOf)
    : ExpressionVisitor
{
    protected override Expression VisitMember(MemberExpression node)
    {
        var owner = Visit(node.Expression);
        if (node.Member.Name == "Count" && owner?.Type != node.Expression?.Type)
        {
            return Expression.Call(
                typeof(Enumerable),
                nameof(Enumerable.Count),
                owner!.Type.GenericTypeArguments,
                owner
            );
        }

        var member = node.Update(owner);
        var type = node.Expression is null ? null : model.FindRuntimeEntityType(node.Expression.Type);
        var navigation = (INavigationBase?)type?.FindNavigation(node.Member.Name)
            ?? type?.FindSkipNavigation(node.Member.Name);
        if (navigation is null)
        {
            return GuardSet(member);
        }

        var target = navigation.TargetEntityType;
        if (!conditionsOf(target).Any())
        {
            return member;
        }

        return navigation.IsCollection
            ? Narrow(member, target, typeof(Enumerable))
            : Narrow(target.All(), target, typeof(Queryable))
                .Where(row => Expression.Equal(row, member))
                .Apply(nameof(Queryable.FirstOrDefault));
    }

    protected override Expression VisitMethodCall(MethodCallExpression node) =>
        node.Arguments.Count == 0 ? GuardSet(base.VisitMethodCall(node)) : base.VisitMethodCall(node);

    private Expression GuardSet(Expression node) =>
        node.Type.IsAssignableTo(typeof(IQueryable))
        && node.Type.GenericTypeArguments is [var item]
        && model.FindEntityType(item) is { } type
            ? Narrow(node, type, typeof(Queryable))
            : node;

    private Expression Narrow(Expression rows, IEntityType type, Type operators) =>
        conditionsOf(type)
            .Aggregate(rows, (narrowed, condition) =>
            {
                var row = Expression.Parameter(type.ClrType, "related");
                var test = Expression.Lambda(condition.Inline(row), row);
                return Expression.Call(operators, nameof(Queryable.Where), [type.ClrType], narrowed, test);
            });
}
