using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;

namespace ProtoHierarchy.Model.Rules;

/// <summary>
/// Finds the parts of a condition that are worked out in .NET, as a captured variable or <c>now.Year</c> is. EF does that
/// for each run of a query, but for a compiled one only once, or not at all.
/// </summary>
internal sealed class EvaluatedParts(IReadOnlyList<ParameterExpression> values) : ExpressionVisitor
{
    private bool _readsRow;
    private bool _found;

    /// <param name="body">The condition.</param>
    /// <param name="values">Its parameters that are not rows.</param>
    public static bool AreIn(Expression body, params IReadOnlyList<ParameterExpression> values)
    {
        var finder = new EvaluatedParts(values);
        finder.Visit(body);
        return finder._found;
    }

    [return: NotNullIfNotNull(nameof(node))]
    public override Expression? Visit(Expression? node)
    {
        var earlier = _readsRow;
        _readsRow = node is ParameterExpression parameter && !values.Contains(parameter);
        base.Visit(node);
        _found |=
            !_readsRow
            && node
                is not (
                    null
                    or ParameterExpression
                    or ConstantExpression { Value: null or ValueType or string }
                    or UnaryExpression { NodeType: ExpressionType.Convert, Method: null }
                );
        _readsRow |= earlier;
        return node;
    }
}
