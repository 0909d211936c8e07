using System.Linq.Expressions;
using System.Reflection;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Querying;

/// <summary>
/// Puts parameters in place of the plain values that conditions capture, such as the caller's id, so that one compiled
/// query serves all callers. A bool stays in the condition, as EF would have it, since it often turns a test off.
/// </summary>
internal sealed class CapturedValues : ExpressionVisitor
{
    public List<ParameterExpression> Parameters { get; } = [];

    public List<object?> Values { get; } = [];

    /// <summary>False once a condition has had anything else that .NET must work out for each call. That is left to EF.</summary>
    public bool AreAll { get; private set; } = true;

    public LambdaExpression TakeFrom(LambdaExpression condition)
    {
        var rest = (LambdaExpression)Visit(condition);
        AreAll = AreAll && !EvaluatedParts.AreIn(rest.Body, Parameters);
        return rest;
    }

    protected override Expression VisitMember(MemberExpression node)
    {
        if (
            !IsPlain(node.Type.Name == typeof(List<>).Name ? node.Type.GenericTypeArguments[0] : node.Type)
            || !TryRead(node, out var value)
        )
        {
            return base.VisitMember(node);
        }

        if (value is bool)
        {
            return Expression.Constant(value, node.Type);
        }

        Parameters.Add(Expression.Parameter(node.Type, $"rule{Parameters.Count}"));
        Values.Add(value);
        return Parameters[^1];
    }

    private static bool IsPlain(Type type) => type.IsValueType || type == typeof(string);

    /// <summary>A member of null, or a getter that throws, may be behind a test that EF would work out first.</summary>
    private static bool TryRead(Expression? node, out object? value)
    {
        value = (node as ConstantExpression)?.Value;
        if (node is not MemberExpression access || !TryRead(access.Expression, out var holder) || holder is null)
        {
            return node is ConstantExpression;
        }

        try
        {
            value = access.Member is FieldInfo field
                ? field.GetValue(holder)
                : ((PropertyInfo)access.Member).GetValue(holder);
            return true;
        }
        catch (TargetInvocationException)
        {
            return false;
        }
    }
}
