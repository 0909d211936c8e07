using System.Linq.Expressions;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>A test of a row. Its expression is built only when no query of the same shape is cached.</summary>
/// <param name="Shape">Equal for conditions that differ only in their arguments.</param>
/// <param name="Build">Makes the test from the row and an expression for each argument.</param>
internal sealed record Condition(string Shape, Func<Expression, Expression[], Expression> Build)
{
    /// <summary>SQLite refuses an expression 1,000 deep, and EF writes nested ANDs or ORs as one long chain.</summary>
    private const int LongestChain = 32;

    public static Condition Join(bool isAnd, IReadOnlyList<Condition> parts)
    {
        if (parts.Count > LongestChain)
        {
            return Join(isAnd, [.. parts.Chunk(LongestChain).Select(chunk => Join(isAnd, chunk).Enclosed())]);
        }

        var junction = isAnd ? ExpressionType.AndAlso : ExpressionType.OrElse;
        return parts.Count == 1
            ? parts[0]
            : new($"({string.Join(isAnd ? " & " : " | ", parts.Select(part => part.Shape))})", (row, values) =>
                parts
                    .Select(part => part.Build(row, values))
                    .Aggregate((left, right) => Expression.MakeBinary(junction, left, right))
            );
    }

    public Condition Negated() => new($"!{Shape}", (row, values) => Expression.Not(Build(row, values)));

    private Condition Enclosed() => new(Shape, (row, values) => Build(row, values).Enclosed());
}
