using System.Collections;
using System.Linq.Expressions;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Querying;

/// <summary>
/// Comparisons of any two values of one type. A typed id or an enum may lack the operator in C#, and a SQL provider looks
/// only at the kind of the node, so there a method stands in. It runs on InMemory alone.
/// </summary>
internal static class Operators
{
    private static readonly Type[] s_ordered =
    [
        typeof(decimal),
        typeof(Guid),
        typeof(DateTime),
        typeof(DateTimeOffset),
        typeof(DateOnly),
        typeof(TimeOnly),
        typeof(TimeSpan),
    ];

    /// <summary>Whether C# has all six operators for it.</summary>
    public static bool Order(Type type) => (type.IsPrimitive && type != typeof(bool)) || s_ordered.Contains(type);

    public static Expression Apply(ExpressionType comparison, Expression left, Expression right)
    {
        var type = left.Type.WithoutNull();
        var isEquality = comparison is ExpressionType.Equal or ExpressionType.NotEqual;
        var isOwn =
            Order(type)
            || (
                isEquality
                && (
                    type.IsPrimitive
                    || type.IsEnum
                    || type == typeof(string)
                    || right is ConstantExpression { Value: null }
                )
            );
        var standIn = isOwn ? null : typeof(Operators).GetMethod(comparison.ToString())!.MakeGenericMethod(type);
        return standIn is null && right is ConstantExpression { Value: null } && !Order(type)
            ? Expression.MakeBinary(comparison, left, Expression.Constant(null))
            : Expression.MakeBinary(comparison, left, right, liftToNull: false, standIn);
    }

    public static bool Equal<T>(T left, T right) =>
        StructuralComparisons.StructuralEqualityComparer.Equals(left, right);

    public static bool NotEqual<T>(T left, T right) => !Equal(left, right);

    public static bool LessThan<T>(T left, T right) => Comparer<T>.Default.Compare(left, right) < 0;

    public static bool LessThanOrEqual<T>(T left, T right) => !LessThan(right, left);

    public static bool GreaterThan<T>(T left, T right) => LessThan(right, left);

    public static bool GreaterThanOrEqual<T>(T left, T right) => !LessThan(left, right);
}
