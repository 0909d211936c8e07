using System.Linq.Expressions;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Querying;

/// <summary>How each database finds a part of a text. SQLite's LIKE ignores ASCII case, so nothing here becomes a LIKE there.</summary>
internal sealed class TextSearch(Provider provider)
{
    private const string SqliteFunctions =
        "Microsoft.EntityFrameworkCore.SqliteDbFunctionsExtensions, Microsoft.EntityFrameworkCore.Sqlite";

    /// <summary>Whether <see cref="ByCodePoint"/> works on the column.</summary>
    public bool HasCodePointOrder(IProperty column) =>
        provider is Provider.Sqlite or Provider.InMemory
        || (
            provider == Provider.Postgres
            && column.GetRelationalTypeMapping().StoreTypeNameBase is "text" or "character varying" or "varchar"
        );

    /// <summary>The text as it compares by code point, whatever its column's collation. An index in that order still serves it.</summary>
    public Expression ByCodePoint(Expression text) =>
        provider == Provider.InMemory
            ? text
            : Expression.Call(
                typeof(RelationalDbFunctionsExtensions),
                nameof(RelationalDbFunctionsExtensions.Collate),
                [typeof(string)],
                Expression.Constant(EF.Functions),
                text,
                Expression.Constant(provider == Provider.Sqlite ? "BINARY" : "C")
            );

    public static Expression Contains(Expression text, Expression part) => Call(text, nameof(string.Contains), part);

    public static Expression StartsWith(Expression text, Expression start) =>
        Call(text, nameof(string.StartsWith), start);

    /// <summary>Whether the text contains a part whose ASCII letters are lower case, ignoring at least their case.</summary>
    public Expression Has(Expression text, Expression part)
    {
        static Expression Lower(Expression text) => Expression.Call(text, nameof(string.ToLower), []);

        // SQLite, and PostgreSQL with the C collation, lower ASCII letters only.
        return provider switch
        {
            Provider.InMemory => Contains(
                Expression.Call(typeof(CodePointText), nameof(CodePointText.LowerAscii), [], text),
                part
            ),
            Provider.Sqlite => Contains(Lower(text), part),
            Provider.Postgres => Contains(Lower(ByCodePoint(text)), part),
            _ => Contains(Lower(text), Lower(part)),
        };
    }

    /// <summary>What <see cref="HasPattern"/> takes, if <see cref="Has"/> would miss another case of some letter of this text.</summary>
    public string? PatternOf(string part) =>
        provider switch
        {
            _ when !LetterCases.Matter(part) => null,
            Provider.InMemory => LetterCases.Fold(part),
            Provider.Sqlite =>
                $"*{LetterCases.Pattern(part, sign => sign.Value is '*' or '?' or '[' ? $"[{sign}]" : $"{sign}")}*",
            Provider.Postgres => LetterCases.Pattern(part, sign => $"\\{sign}"),
            _ => null,
        };

    public Expression HasPattern(Expression text, Expression pattern) =>
        provider switch
        {
            Provider.InMemory => Contains(
                Expression.Call(typeof(LetterCases), nameof(LetterCases.Fold), [], text),
                pattern
            ),
            Provider.Sqlite => Expression.Call(
                Type.GetType(SqliteFunctions, throwOnError: true)!,
                "Glob",
                [],
                Expression.Constant(EF.Functions),
                text,
                pattern
            ),
            _ => Expression.Call(
                typeof(Regex).GetMethod(nameof(Regex.IsMatch), [typeof(string), typeof(string)])!,
                ByCodePoint(text),
                pattern
            ),
        };

    public Expression EndsWith(Expression text, Expression end)
    {
        if (provider == Provider.InMemory)
        {
            return Expression.Call(typeof(CodePointText), nameof(CodePointText.EndsWith), [], text, end);
        }

        if (provider != Provider.Sqlite)
        {
            return Call(text, nameof(string.EndsWith), end);
        }

        var start = Expression.Subtract(Expression.Property(text, "Length"), Expression.Property(end, "Length"));
        return Expression.Equal(Expression.Call(text, nameof(string.Substring), [], start), end);
    }

    private static MethodCallExpression Call(Expression text, string method, Expression other) =>
        Expression.Call(text, typeof(string).GetMethod(method, [typeof(string)])!, other);
}
