using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;

namespace ProtoHierarchy.Model;

/// <summary>A named query: a condition on a row and the time, and the properties that it sorts by.</summary>
internal sealed record QueryDefinition(
    string Name,
    LambdaExpression Filter,
    IReadOnlyList<(MemberInfo Member, bool Descending)> Order
)
{
    /// <summary>
    /// Whether a part of it is worked out in .NET, as a captured variable or <c>now.Year</c> is. EF does that for each
    /// run of a query, but for a compiled one only once, or not at all.
    /// </summary>
    public bool IsEvaluated { get; } = new Finder(Filter.Parameters[1]).HasEvaluatedPart(Filter.Body);

    private sealed class Finder(ParameterExpression now) : ExpressionVisitor
    {
        private bool _readsRow;
        private bool _found;

        public bool HasEvaluatedPart(Expression body)
        {
            Visit(body);
            return _found;
        }

        [return: NotNullIfNotNull(nameof(node))]
        public override Expression? Visit(Expression? node)
        {
            var earlier = _readsRow;
            _readsRow = node is ParameterExpression && node != now;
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
}
