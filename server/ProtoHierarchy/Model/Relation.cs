using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model;

/// <summary>A field that nests another resource: one that this row refers to, or those that refer to it.</summary>
/// <param name="Flat">The field.</param>
/// <param name="Navigation">The entity's side of it.</param>
/// <param name="Target">The resource that is nested.</param>
/// <param name="ForeignKey">The field that holds the id: the target's for a collection, or else the owner's.</param>
/// <param name="NextPageToken">The field that continues a collection that was cut short.</param>
internal sealed record Relation(
    FlatField Flat,
    INavigation Navigation,
    ResourceModel Target,
    FieldModel ForeignKey,
    FlatField? NextPageToken
)
{
    public bool IsCollection => Navigation.IsCollection;
}
