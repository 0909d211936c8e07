using Humanizer;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>A way from the rows of a resource to a row that their list could be confined to.</summary>
/// <param name="Holder">The class that has it.</param>
/// <param name="Name">What a list's request calls it, unless a field of the rows holds just its columns.</param>
/// <param name="Target">The resource that it leads to.</param>
/// <param name="Navigation">Its navigation in the holder, if any.</param>
/// <param name="Inverse">The navigation back, as <c>Class.Property</c>.</param>
internal sealed record ParentShape(string Holder, string Name, string Target, string? Navigation, string? Inverse)
{
    /// <summary>None if it is many-to-many.</summary>
    public List<string> Columns { get; init; } = [];

    /// <summary>Whether the id of the rows holds one of those.</summary>
    public bool IsInId { get; init; }

    public static IEnumerable<ParentShape> Of(IEntityType entity) =>
        entity
            .GetDeclaredForeignKeys()
            .Where(key => !key.IsOwnership && !key.IsBaseLinking())
            .Select(key =>
                Of(
                    entity,
                    new Reference(key).Name,
                    key.PrincipalEntityType,
                    key.DependentToPrincipal,
                    key.PrincipalToDependent
                ) with
                {
                    Columns = [.. key.Properties.Select(column => column.Name)],
                    IsInId = key.Properties.Any(column => column.IsPrimaryKey()),
                }
            )
            .Concat(
                from links in entity.GetDeclaredSkipNavigations()
                select Of(entity, Names.OfIdAmong(links.Name).Camelize(), links.TargetEntityType, links, links.Inverse)
            );

    private static ParentShape Of(
        IEntityType entity,
        string name,
        IEntityType target,
        INavigationBase? there,
        INavigationBase? back
    ) =>
        new(
            entity.ClrType.Name,
            name,
            target.GetRootType().ClrType.Name,
            there?.Name,
            back is null ? null : $"{back.DeclaringEntityType.ClrType.Name}.{back.Name}"
        );
}
