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
    /// <returns>The test for any field. All fields share its arguments.</returns>
    public static Func<FieldModel, Condition> Has(string part, Dialect dialect, QueryArguments arguments)
    {
        Func<FieldModel, Condition> AsSpelt(string form)
        {
            var pattern = dialect.Search.PatternOf(form);
            var slot = arguments.Add(pattern ?? CodePointText.LowerAscii(form));
            return field =>
                Condition.On(field, pattern is null ? $"has {slot}" : $"has pattern {slot}", (value, values) =>
                    pattern is null
                        ? dialect.Search.Has(dialect.AsText(value, field.Codec!), values[slot])
                        : dialect.Search.HasPattern(dialect.AsText(value, field.Codec!), values[slot])
                );
        }

        string[] forms = Ascii.IsValid(part) ? [part] : [part, ENSNormalize.NF.NFC(part), ENSNormalize.NF.NFD(part)];
        var tests = forms.Distinct().Select(AsSpelt).ToList();
        return field => Condition.Join(isAnd: false, tests.ConvertAll(test => test(field)));
    }

    /// <summary>Whether a field is one text, to the caller and to the database.</summary>
    public static bool IsText(FieldModel? field) =>
        field is ScalarField { Codec: var codec }
        && (codec.Converter?.ProviderClrType ?? codec.EntityType) is var type
        && (type == typeof(string) || type == typeof(Uri));

    /// <summary>For a value with a wildcard.</summary>
    public Condition Matches(FilterValue value) =>
        value switch
        {
            { OpenStart: true, OpenEnd: true } => On("contains", value.Text, TextSearch.Contains),
            { OpenStart: true } => On("ends", value.Text, dialect.Search.EndsWith),
            _ => StartsWith(value.Text),
        };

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
