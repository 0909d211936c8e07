using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Fields;

/// <summary>The DataAnnotations of one property, and the limits of its column.</summary>
internal sealed class FieldRules
{
    private readonly string _name;
    private readonly ValidationAttribute[] _others;
    private readonly int? _precision;
    private readonly int _scale;

    public FieldRules(Member member)
    {
        _name = member.Name;
        var property = member.Column;
        var rules = member.Declaration?.GetCustomAttributes<ValidationAttribute>().ToList() ?? [];
        // A positional record has them on its constructor's parameters.
        rules.AddRange(
            member
                .Declaration?.DeclaringType?.GetConstructors()
                .SelectMany(constructor => constructor.GetParameters())
                .Where(parameter => parameter.Name == member.Name)
                .SelectMany(parameter => parameter.GetCustomAttributes<ValidationAttribute>())
                ?? []
        );
        IsRequired = rules.OfType<RequiredAttribute>().Any();
        Range = rules.OfType<RangeAttribute>().FirstOrDefault();
        foreach (var rule in rules.ToList())
        {
            var (least, most) = rule switch
            {
                MaxLengthAttribute max => (0, max.Length),
                MinLengthAttribute min => (min.Length, -1),
                StringLengthAttribute text => (text.MinimumLength, text.MaximumLength),
                LengthAttribute length => (length.MinimumLength, length.MaximumLength),
                _ => (-1, -1),
            };
            MinLength = Math.Max(MinLength, least);
            MaxLength = most >= 0 ? most : MaxLength;
            if (least >= 0 && rule.ErrorMessage is null)
            {
                rules.Remove(rule);
            }
        }

        // A column type such as decimal(18,2) sets these without the property's knowing.
        var mapping = property?.GetTypeMapping() as RelationalTypeMapping;
        _precision = property?.GetPrecision() ?? mapping?.Precision;
        _scale = property?.GetScale() ?? mapping?.Scale ?? 0;
        // The length of a column says nothing of how many items a converter can fit into it.
        MaxLength ??=
            Sequences.ItemOf(member.ClrType) is null && property?.GetMaxLength() is > 0 and var column ? column : null;
        _others = [.. rules];
    }

    public bool IsRequired { get; }

    public int MinLength { get; }

    public int? MaxLength { get; }

    public RangeAttribute? Range { get; }

    /// <summary>The attributes that ask for more than presence, a length or a range.</summary>
    public IEnumerable<ValidationAttribute> Formats =>
        _others.Where(rule =>
            rule
                is not (
                    RequiredAttribute
                    or RangeAttribute
                    or MaxLengthAttribute
                    or MinLengthAttribute
                    or StringLengthAttribute
                    or LengthAttribute
                )
            && rule.GetType() != typeof(DataTypeAttribute)
        );

    /// <summary>A sentence on the first rule that the value breaks, or null.</summary>
    public string? Check(object? value, object? entity, Place at)
    {
        foreach (var rule in _others)
        {
            if (rule.RequiresValidationContext && entity is not null)
            {
                var context = new ValidationContext(entity, at.ToString(), null, null) { MemberName = _name };
                if (rule.GetValidationResult(value, context) is { } result)
                {
                    return result.ErrorMessage;
                }
            }
            else if (!rule.RequiresValidationContext && !rule.IsValid(value))
            {
                return
                    rule
                        is RangeAttribute
                        {
                            ErrorMessage: null,
                            MinimumIsExclusive: false,
                            MaximumIsExclusive: false
                        } range
                    ? FormattableString.Invariant($"{at} must be from {range.Minimum} to {range.Maximum}, not {value}.")
                    : rule.FormatErrorMessage(at.ToString());
            }
        }

        return value is not null && CheckSize(value) is { } problem ? $"{at} {problem}" : null;
    }

    private static int CharactersOf(string text) =>
        text.AsSpan().ContainsAnyInRange('\uDC00', '\uDFFF')
            ? text.Count(unit => !char.IsLowSurrogate(unit))
            : text.Length;

    private string? CheckSize(object value)
    {
        // A column with a precision would round the number or fail on it, and only on some stores.
        if (value is decimal number && _precision is { } precision)
        {
            var fits =
                decimal.Round(number, Math.Min(_scale, 28)) == number
                && Scalar.FormatDecimal(Math.Abs(decimal.Truncate(number))).TrimStart('0').Length <= precision - _scale;
            return fits
                ? null
                : $"must have at most {precision - _scale} digits before the point and {_scale} after it.";
        }

        // Characters are code points, as in JSON Schema and PostgreSQL. The attributes would count an emoji twice.
        var (length, unit) = value switch
        {
            string text => (CharactersOf(text), "characters"),
            byte[] bytes => (bytes.Length, "bytes"),
            ICollection items => (items.Count, "items"),
            _ => (MinLength, ""),
        };
        return length > MaxLength ? $"must have at most {MaxLength} {unit}, and has {length}."
            : length < MinLength ? $"must have at least {MinLength} {unit}, and has {length}."
            : null;
    }
}
