using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;

namespace ProtoHierarchy.Model.Rules;

/// <summary>EF's global query filters.</summary>
internal static class QueryFilters
{
    /// <summary>Whether the application filters this type's rows, beyond ModelUtils' soft delete.</summary>
    public static bool HasOwnFilter(this IEntityType type)
    {
        var root = type.GetRootType();
        var hasSoftDelete = root.GetDerivedTypesInclusive().Any(derived => derived.FindDeleteTime() is not null);
        return root.GetDeclaredQueryFilters().Any(filter => !hasSoftDelete || filter.Key != SoftDelete.FilterName);
    }
}
