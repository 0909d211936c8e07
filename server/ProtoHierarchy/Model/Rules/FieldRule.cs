using System.Linq.Expressions;

namespace ProtoHierarchy.Model.Rules;

/// <summary>One call of <c>Hide</c> or <c>ReadOnly</c>.</summary>
internal sealed record FieldRule(FieldName Name, bool Hides, LambdaExpression? Unless);

/// <summary>What a rule's lambda names.</summary>
/// <param name="Class">That of its parameter.</param>
/// <param name="Path">The properties on its way, with dots between.</param>
internal readonly record struct FieldName(Type Class, string Path)
{
    public static FieldName Of(LambdaExpression property)
    {
        string? PathOf(Expression? node) =>
            node switch
            {
                ParameterExpression => "",
                UnaryExpression { NodeType: ExpressionType.Convert } cast => PathOf(cast.Operand),
                MemberExpression access when PathOf(access.Expression) is { } holder => Nullable.GetUnderlyingType(
                    access.Expression!.Type
                )
                    is null
                    ? Wording.Join(holder, access.Member.Name)
                    : holder,
                MethodCallExpression { Arguments: [var row, ConstantExpression { Value: string name }] } call
                    when call.Method.DeclaringType == typeof(EF) && PathOf(row) is { } holder => Wording.Join(
                    holder,
                    name
                ),
                _ => null,
            };

        return PathOf(property.Body) is [_, ..] path
            ? new(property.Parameters[0].Type, path)
            : throw new ArgumentException($"{property} must name a property, as in row => row.Name.", nameof(property));
    }

    public override string ToString() => $"{Class.Name}.{Path}";
}
