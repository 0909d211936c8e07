using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>What a careful person would make of one property: who sets it, and what to say of it.</summary>
internal static class OwnColumns
{
    /// <summary>By ModelUtils, by a sequence, or as the tenant that a query filter goes by, which no caller may choose.</summary>
    public static bool AreSetByApplication(IProperty column) =>
        column.GetAnnotations().Any(annotation => annotation.Name.StartsWith("ModelUtils:", StringComparison.Ordinal))
        || column.Name == FindHasMore(column)
        || (
            column.ValueGenerated == ValueGenerated.OnAdd
            && !column.IsForeignKey()
            && column.GetDefaultValueSql() is null
            && !column.TryGetDefaultValue(out _)
        )
        || (
            (column.DeclaringType as IEntityType)
                ?.GetRootType()
                .GetDeclaredQueryFilters()
                .Any(filter => TenantTest.IsOn(filter.Expression, column.Name))
            ?? false
        );

    /// <summary>Its doc comment, and then its limits.</summary>
    public static string? CommentOf(Member member)
    {
        var rules = new FieldRules(member);
        var unit =
            member.ClrType == typeof(string) ? "characters"
            : member.ClrType == typeof(byte[]) ? "bytes"
            : "items";
        var hasSize =
            member.ClrType == typeof(string) || member.ClrType.IsAssignableTo(typeof(System.Collections.IEnumerable));
        string?[] sentences =
        [
            DocComments.Of(member.Declaration),
            rules.IsRequired ? "Required." : null,
            (rules.MinLength, hasSize ? rules.MaxLength : null) switch
            {
                (> 0, { } most) when most == rules.MinLength => $"Exactly {most} {unit}.",
                (> 0, { } most) => $"From {rules.MinLength} to {most} {unit}.",
                (_, { } most) => $"At most {most} {unit}.",
                (> 0, null) => $"At least {rules.MinLength} {unit}.",
                _ => null,
            },
            rules.Range is { } range ? FormattableString.Invariant($"From {range.Minimum} to {range.Maximum}.") : null,
            member is { CanBeGiven: true, CanChange: false, Mapped.DeclaringType: IEntityType owner }
            && !owner.IsOwned()
                ? "It cannot change after the create."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>()) is { Length: > 0 } text ? text : null;
    }

    private static string? FindHasMore(IProperty column) =>
        column
            .DeclaringType.GetProperties()
            .Select(other => other["ModelUtils:HasMore"] as string)
            .FirstOrDefault(name => name == column.Name);

    /// <summary>Looks in a query filter for a comparison of one property with something that is not a constant.</summary>
    private sealed class TenantTest(string name) : ExpressionVisitor
    {
        private bool _found;

        public static bool IsOn(Expression? filter, string name)
        {
            var test = new TenantTest(name);
            test.Visit(filter);
            return test._found;
        }

        protected override Expression VisitBinary(BinaryExpression node)
        {
            static Expression WithoutCasts(Expression side) =>
                side is UnaryExpression cast ? WithoutCasts(cast.Operand) : side;
            bool Tests(Expression own, Expression other) =>
                WithoutCasts(own) is MemberExpression { Expression: { } row } property
                && WithoutCasts(row) is ParameterExpression
                && property.Member.Name == name
                && WithoutCasts(other) is not ConstantExpression;

            _found |=
                node.NodeType == ExpressionType.Equal && (Tests(node.Left, node.Right) || Tests(node.Right, node.Left));
            return base.VisitBinary(node);
        }
    }
}
