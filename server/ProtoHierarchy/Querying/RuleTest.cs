using System.Linq.Expressions;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>In a query, what the conditions of the caller's field rules say of a row. <see cref="QueryBinder"/> gives it that meaning.</summary>
/// <param name="resource">The row's.</param>
/// <param name="row">The row.</param>
/// <param name="exception">The place of the one condition to test. Null for a number with a bit for each that is met.</param>
internal sealed class RuleTest(ResourceModel resource, Expression row, int? exception = null) : Expression
{
    public ResourceModel Resource => resource;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type => exception is null ? typeof(int) : typeof(bool);

    public Expression With(IReadOnlyList<LambdaExpression> exceptions) =>
        exception is { } place
            ? exceptions[place].Inline(row).Enclosed()
            : exceptions
                .Select(Expression (test, bit) => Condition(test.Inline(row), Constant(1 << bit), Constant(0)))
                .DefaultIfEmpty(Constant(0))
                .Aggregate(Add);

    protected override Expression VisitChildren(ExpressionVisitor visitor) =>
        new RuleTest(resource, visitor.Visit(row), exception);
}
