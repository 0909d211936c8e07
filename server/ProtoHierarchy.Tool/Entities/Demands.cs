using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>What a write must give one field.</summary>
internal sealed record Demands
{
    /// <summary>Whether a create fails without it, as <see cref="Model.ClassModel.Requires"/> will find.</summary>
    public bool IsRequired { get; init; }

    public int MinLength { get; init; }

    public int? MaxLength { get; init; }

    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    /// <summary>Its other validation attributes, one on each line.</summary>
    public string? Formats { get; init; }

    /// <param name="member">A stored one.</param>
    /// <param name="holder">What EF knows its class as.</param>
    /// <param name="isSingle">False for a list or a map, which may always be left out.</param>
    public static Demands Of(Member member, ITypeBase? holder, bool isSingle)
    {
        var rules = new FieldRules(member);
        var hasSize = member.ClrType.IsAssignableTo(typeof(System.Collections.IEnumerable));
        return new()
        {
            IsRequired = isSingle && member.CanBeGiven && (rules.IsRequired || LacksInitialValue(member, holder)),
            MinLength = rules.MinLength,
            MaxLength = hasSize ? rules.MaxLength : null,
            Minimum = NumberIn(rules.Range?.Minimum),
            Maximum = NumberIn(rules.Range?.Maximum),
            Formats = rules.Formats.Any()
                ? string.Join('\n', rules.Formats.Select(NameOf).Order(StringComparer.Ordinal))
                : null,
        };
    }

    /// <summary>For each demand that is stricter than it was, the rest of a sentence about its field.</summary>
    public IEnumerable<string> Beyond(Demands old)
    {
        (bool IsStricter, FormattableString Words)[] all =
        [
            (IsRequired && !old.IsRequired, $"is now required, so a create or a PUT that leaves it out fails"),
            (MinLength > old.MinLength, $"must now have a length of at least {MinLength}, so a shorter one fails"),
            (
                MaxLength < (old.MaxLength ?? int.MaxValue),
                $"may now have a length of at most {MaxLength}, so a longer one fails"
            ),
            (Minimum > (old.Minimum ?? double.MinValue), $"must now be at least {Minimum}, so a smaller one fails"),
            (Maximum < (old.Maximum ?? double.MaxValue), $"may now be at most {Maximum}, so a larger one fails"),
        ];
        return all.Where(demand => demand.IsStricter)
            .Select(demand => FormattableString.Invariant(demand.Words))
            .Concat(
                (Formats?.Split('\n') ?? [])
                    .Except(old.Formats?.Split('\n') ?? [])
                    .Select(format => $"must now pass [{format}], so another value fails")
            );
    }

    private static string NameOf(ValidationAttribute rule) =>
        rule.GetType().Name.Replace(nameof(Attribute), "")
        + rule switch
        {
            RegularExpressionAttribute text => $"({text.Pattern})",
            AllowedValuesAttribute some => $"({string.Join(", ", some.Values)})",
            DeniedValuesAttribute some => $"({string.Join(", ", some.Values)})",
            _ => "",
        };

    private static double? NumberIn(object? limit) =>
        double.TryParse(
            Convert.ToString(limit, CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture,
            out var number
        ) && double.IsFinite(number)
            ? number
            : null;

    /// <summary>Whether a new row cannot be saved unless something sets it.</summary>
    public static bool LacksInitialValue(Member member, ITypeBase? holder)
    {
        if (member is { IsNullable: false, Column: { } key } && key.IsForeignKey())
        {
            return true;
        }

        return member.Column?.ValueGenerated != ValueGenerated.OnAdd
            && InitialValues
                .Of(member, holder)
                .Any(initial =>
                    initial is null
                        ? !member.IsNullable
                        : initial is Enum
                            && !FlagsField.Fits(member.ClrType.WithoutNull())
                            && !Enum.IsDefined(initial.GetType(), initial)
                );
    }
}
