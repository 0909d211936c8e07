using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model;

/// <summary>What a model says about the navigations that EF loads unasked.</summary>
internal static class AutoIncludes
{
    public static IEnumerable<INavigation> OwnedNavigations(this IEntityType type) =>
        type.GetNavigations().Where(navigation => navigation is { ForeignKey.IsOwnership: true, IsOnDependent: false });

    /// <summary>Whether a query for its entities loads others too, apart from those that they own.</summary>
    public static bool HasAutoIncludes(this IEntityType type) =>
        type.GetDerivedTypesInclusive()
            .Any(derived =>
                derived.GetNavigations().Any(link => link is { IsEagerLoaded: true, ForeignKey.IsOwnership: false })
                || derived.GetSkipNavigations().Any(link => link.IsEagerLoaded)
            );
}
