using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Query;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Model;

/// <summary>A named query: a condition on a row and the time, and the properties that it sorts by.</summary>
internal sealed record QueryDefinition(
    string Name,
    LambdaExpression Filter,
    IReadOnlyList<(MemberInfo Member, bool Descending)> Order
)
{
    /// <summary>Whether it has <see cref="EvaluatedParts"/>, and so must not be compiled.</summary>
    public bool IsEvaluated { get; } = EvaluatedParts.AreIn(Filter.Body, Filter.Parameters[1]);

    /// <summary>Whether its condition uses the time.</summary>
    public bool ReadsClock =>
        ReplacingExpressionVisitor.Replace(
            Filter.Parameters[1],
            Expression.Default(Filter.Parameters[1].Type),
            Filter.Body
        ) != Filter.Body;
}
