using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>Tells which 64-bit members can pass 2^53, beyond which a number in JavaScript loses digits.</summary>
internal static class LargeNumbers
{
    private const double Safe = (1L << 53) - 1;

    /// <summary>All can, but one with a range and a key that the database counts. A foreign key goes by its key.</summary>
    public static bool FitIn(Member member) =>
        !(member.Column?.GetPrincipals().Select(Member.Of) ?? [member]).Any(own => IsInRange(own) || IsCounted(own));

    private static bool IsInRange(Member member) =>
        Demands.Of(member, holder: null, isSingle: false) is { Minimum: >= -Safe, Maximum: <= Safe };

    private static bool IsCounted(Member member) =>
        member.Column is { ValueGenerated: ValueGenerated.OnAdd } column
        && column.IsKey()
        && column.GetValueGeneratorFactory() is null
        && column.GetDefaultValueSql() is var sql
        && (
            sql is null
            || sql.Contains("nextval", StringComparison.OrdinalIgnoreCase)
            || sql.Contains("NEXT VALUE", StringComparison.OrdinalIgnoreCase)
        )
        && InitialValues
            .Of(member, column.DeclaringType)
            .All(initial => initial is null || initial.Equals(column.Sentinel));
}
