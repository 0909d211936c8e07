using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>What a change of one entity type is a change of. An owned type counts as a part of its owner.</summary>
internal sealed class Hierarchy
{
    private Hierarchy(IEntityType type)
    {
        var root = RootOf(type);
        (Name, Root, Links) = (NameOf(root), root.ClrType, [.. LinksThrough(type)]);
        Cascades = [.. CascadesFrom(type, seen: []).Select(NameOf).Distinct()];
    }

    /// <summary>That of the base class's table, which outlasts a rename of the class.</summary>
    public string Name { get; }

    public Type Root { get; }

    /// <summary>The many-to-many navigations whose join table it is.</summary>
    public ISkipNavigation[] Links { get; }

    /// <summary>The hierarchies in which the database may change rows when one of these is deleted.</summary>
    public string[] Cascades { get; }

    public static Hierarchy Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue("ProtoHierarchy:Hierarchy", static own => new Hierarchy(own!), type);

    /// <summary>What a revision calls a class. A discriminator's value outlasts a rename too.</summary>
    public static string ClassNameOf(IEntityType type) =>
        type.GetDiscriminatorValue() is { } value ? FormattableString.Invariant($"{value}") : type.ShortName();

    public bool Revises(IReadOnlySet<Type> revised) =>
        revised.Contains(Root) || Array.Exists(Links, link => revised.Contains(Of(link.DeclaringEntityType).Root));

    private static IEntityType RootOf(IEntityType type) =>
        type.FindOwnership() is { } ownership ? RootOf(ownership.PrincipalEntityType) : type.GetRootType();

    private static string NameOf(IEntityType type) =>
        RootOf(type) is var root && root.GetTableName() is not null
            ? root.GetSchemaQualifiedTableName()!
            : root.ShortName();

    private static IEnumerable<ISkipNavigation> LinksThrough(IEntityType type) =>
        type.GetForeignKeys().SelectMany(key => key.GetReferencingSkipNavigations());

    private static IEnumerable<IEntityType> CascadesFrom(IEntityType type, HashSet<IForeignKey> seen)
    {
        foreach (var key in type.GetDerivedTypesInclusive().SelectMany(own => own.GetReferencingForeignKeys()))
        {
            if (
                key.DeleteBehavior is not (DeleteBehavior.Cascade or DeleteBehavior.SetNull)
                || key.IsOwnership
                || key.IsBaseLinking()
                || !seen.Add(key)
            )
            {
                continue;
            }

            var linked = LinksThrough(key.DeclaringEntityType)
                .Where(link => link.ForeignKey != key)
                .Select(link => link.DeclaringEntityType);
            var further =
                key.DeleteBehavior == DeleteBehavior.Cascade ? CascadesFrom(key.DeclaringEntityType, seen) : [];
            foreach (var changed in linked.Concat(further).Prepend(key.DeclaringEntityType))
            {
                yield return changed;
            }
        }
    }
}
