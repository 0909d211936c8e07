using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>What a foreign key does to its rows when the row that they refer to goes.</summary>
internal enum OnDelete
{
    Release,
    Cascade,
    Restrict,
}

/// <summary>What the model alone says of the foreign keys by which a delete can reach a served row.</summary>
internal static class DependentKeys
{
    /// <summary>Those that hold a resource's ids.</summary>
    public static IEnumerable<Key> DirectlyTo(ResourceModel resource, HierarchyModel model) =>
        To(resource.Entity, model)
            .Where(key => key.PrincipalKey.IsPrimaryKey() && !key.DeclaringEntityType.IsOwned())
            .Select(Key.Of);

    public static IEnumerable<IForeignKey> To(
        IEntityType type,
        HierarchyModel model,
        HashSet<IForeignKey>? seen = null
    ) =>
        type.GetDerivedTypesInclusive()
            .SelectMany(derived => derived.GetReferencingForeignKeys())
            .Distinct()
            .Where(key => !key.IsOwnership && !key.IsBaseLinking() && LeadsToServed(key, model, seen ?? []));

    public static IEntityType OwnerOf(IEntityType type) =>
        type.FindOwnership() is { } ownership ? OwnerOf(ownership.PrincipalEntityType) : type;

    /// <summary>A reference that the API has is cleared if it can be. Any other follows the model.</summary>
    public static OnDelete BehaviourOf(Reference reference, ResourceModel? holder)
    {
        var key = reference.ForeignKey;
        var isShown =
            reference.Field is not null || holder?.Parents.Any(parent => parent.Reference == reference) == true;
        return !key.IsRequired
            && (isShown || key.DeleteBehavior is DeleteBehavior.SetNull or DeleteBehavior.ClientSetNull)
                ? OnDelete.Release
            : Cascades(key) ? OnDelete.Cascade
            : OnDelete.Restrict;
    }

    private static bool LeadsToServed(IForeignKey key, HierarchyModel model, HashSet<IForeignKey> seen) =>
        model.Find(OwnerOf(key.DeclaringEntityType)) is not null
        || (Cascades(key) && seen.Add(key) && To(key.DeclaringEntityType, model, seen).Any());

    public static bool Cascades(IForeignKey key) =>
        key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade;
}
