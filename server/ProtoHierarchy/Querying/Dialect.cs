using System.Linq.Expressions;

namespace ProtoHierarchy;

/// <summary>
/// Comparisons that give the same answer on every store. SQLite's LIKE ignores ASCII case, so nothing here becomes
/// a LIKE there, and InMemory would compare text by culture, so there it calls <see cref="CodePointText"/>.
/// </summary>
internal sealed class Dialect(StoreKind kind)
{
    private readonly bool _inMemory = kind == StoreKind.InMemory;

    public Expression Compare(ExpressionType comparison, Expression left, Expression right)
    {
        if (comparison is ExpressionType.Equal or ExpressionType.NotEqual)
        {
            return Expression.MakeBinary(comparison, left, right.As(left.Type));
        }

        if (left.Type == typeof(string))
        {
            var order = Expression.Call(
                _inMemory ? typeof(CodePointText) : typeof(string),
                nameof(string.Compare),
                [],
                left,
                right
            );
            return Expression.MakeBinary(comparison, order, Expression.Constant(0));
        }

        var type = right.Type == typeof(byte) ? typeof(int?) : left.Type;
        return Expression.MakeBinary(comparison, left.As(type), right.As(type));
    }

    public Expression SortValue(Expression value) =>
        _inMemory && value.Type == typeof(string)
            ? Expression.Call(typeof(CodePointText), nameof(CodePointText.Of), [], value)
            : value;

    public static Expression Contains(Expression text, Expression part) =>
        Expression.Call(text, typeof(string).GetMethod(nameof(string.Contains), [typeof(string)])!, part);

    /// <summary>SQLite, and PostgreSQL with the C collation, lower ASCII letters only.</summary>
    public Expression Lower(Expression text) =>
        _inMemory
            ? Expression.Call(typeof(CodePointText), nameof(CodePointText.LowerAscii), [], text)
            : Expression.Call(text, nameof(string.ToLower), []);

    public Expression EndsWith(Expression text, Expression end)
    {
        if (_inMemory)
        {
            return Expression.Call(typeof(CodePointText), nameof(CodePointText.EndsWith), [], text, end);
        }

        var start = Expression.Subtract(Expression.Property(text, "Length"), Expression.Property(end, "Length"));
        return Expression.Equal(Expression.Call(text, nameof(string.Substring), [], start), end);
    }
}
