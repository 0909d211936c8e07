using System.Linq.Expressions;
using System.Text;
using ADRaffy.ENSNormalize;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>The conditions on a part of one field's text.</summary>
internal sealed class TextFilter(FieldModel field, Dialect dialect, QueryArguments arguments)
{
    /// <summary>
    /// Finds an accent that is stored as part of its letter or after it. The normaliser is not that of .NET, which
    /// does nothing in a program without ICU.
    /// </summary>
    public Condition Has(string part)
    {
        string[] forms = Ascii.IsValid(part) ? [part] : [part, ENSNormalize.NF.NFC(part), ENSNormalize.NF.NFD(part)];
        return Condition.Join(isAnd: false, [.. forms.Distinct().Select(HasAsSpelt)]);
    }

    /// <summary>For a value with a wildcard.</summary>
    public Condition Matches(FilterValue value) =>
        value switch
        {
            { OpenStart: true, OpenEnd: true } => On("contains", value.Text, TextSearch.Contains),
            { OpenStart: true } => On("ends", value.Text, dialect.Search.EndsWith),
            _ => StartsWith(value.Text),
        };

    private Condition HasAsSpelt(string part) =>
        dialect.Search.PatternOf(part) is { } pattern
            ? On("has pattern", pattern, dialect.Search.HasPattern)
            : On("has", CodePointText.LowerAscii(part), dialect.Search.Has);

    private Condition On(string name, string operand, Func<Expression, Expression, Expression> test)
    {
        var slot = arguments.Add(operand);
        return Condition.On(field, name, (value, values) => test(dialect.AsText(value, field.Codec!), values[slot]));
    }

    private Condition StartsWith(string prefix)
    {
        if (!dialect.Search.HasCodePointOrder(field.Member.Column!))
        {
            return On("starts", prefix, TextSearch.StartsWith);
        }

        // By code point a prefix is a range, which an index can serve.
        Condition Bound(ExpressionType comparison, string bound) =>
            On($"starts {comparison}", bound, (text, value) =>
                dialect.Compare(comparison, dialect.Search.ByCodePoint(text), value)
            );

        var from = Bound(ExpressionType.GreaterThanOrEqual, prefix);
        return CodePointText.After(prefix) is { } end
            ? Condition.Join(isAnd: true, [from, Bound(ExpressionType.LessThan, end)])
            : from;
    }
}
