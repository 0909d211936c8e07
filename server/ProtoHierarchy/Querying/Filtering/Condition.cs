using System.Linq.Expressions;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>A test of a row. Its expression is built only when no query of the same shape is cached.</summary>
/// <param name="Shape">Equal for conditions that differ only in their arguments.</param>
/// <param name="Build">Makes the test from the row and an expression for each argument.</param>
internal sealed record Condition(string Shape, Func<Expression, Expression[], Expression> Build)
{
    /// <summary>SQLite refuses an expression 1,000 deep, and EF writes nested ANDs or ORs as one long chain.</summary>
    private const int LongestChain = 32;

    /// <summary>Whether it passes only rows of classes that it names, and so none of an unknown class.</summary>
    public bool NamesClasses { get; init; }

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
            )
            {
                NamesClasses = isAnd ? parts.Any(part => part.NamesClasses) : parts.All(part => part.NamesClasses),
            };
    }

    /// <summary>A test of a field's value, which is false where the row lacks the field or it is null.</summary>
    /// <param name="field">The field.</param>
    /// <param name="name">Tells the test from others.</param>
    /// <param name="test">Makes it from the value and the arguments.</param>
    /// <param name="failsForNull">Whether it is false for null by itself.</param>
    public static Condition On(
        FieldModel field,
        string name,
        Func<Expression, Expression[], Expression> test,
        bool failsForNull = false
    ) => new($"{field.Flat.ProtoPath} {name}", (row, values) =>
        {
            var value = field.Member.Access(row);
            var passes = test(value, values);
            return field.Member.WhenOwner(
                row,
                field.Member.IsNullable && !failsForNull ? Expression.AndAlso(value.IsNotNull(), passes) : passes
            );
        });

    public Condition Negated() => new($"!{Shape}", (row, values) => Expression.Not(Build(row, values)));

    private Condition Enclosed() => new(Shape, (row, values) => Build(row, values).Enclosed());
}
