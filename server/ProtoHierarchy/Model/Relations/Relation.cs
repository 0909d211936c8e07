using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Model.Relations;

/// <summary>A field that nests another resource.</summary>
/// <param name="Flat">The field.</param>
/// <param name="Navigation">The entity's side of it.</param>
/// <param name="Target">The resource that is nested.</param>
/// <param name="Reference">The foreign key between the two. With a <see cref="Link"/>, that of the join table to the owner.</param>
internal sealed record Relation(FlatField Flat, INavigationBase Navigation, ResourceModel Target, Reference Reference)
{
    /// <summary>Set if it is many-to-many.</summary>
    public Link? Link { get; init; }

    /// <summary>The field that continues a collection that was cut short.</summary>
    public FlatField? NextPageToken =>
        Flat.Descriptor.IsRepeated ? TokenBeside(Flat.Owner, Flat.Descriptor.Name) : null;

    /// <summary>Whether the owner holds the foreign key.</summary>
    public bool LeadsToParent => Navigation is INavigation { IsOnDependent: true };

    /// <summary>The owner's columns that the nested rows are found by.</summary>
    public Key OwnerKey => LeadsToParent ? Reference.Own : Reference.Principal;

    /// <summary>The nested rows' columns that hold the same values. With a <see cref="Link"/>, the join table's.</summary>
    public Key OtherKey => LeadsToParent ? Reference.Principal : Reference.Own;

    /// <summary>Whether it nests the rows whose ids a field of its owner holds.</summary>
    public bool Shows(FieldModel ids) =>
        ids is LinkField links
            ? Navigation == links.Link.Navigation
            : LeadsToParent && Reference.HasOwnField && Reference.Field == ids;

    public static FlatField? TokenBeside(FlatClass type, string collection) =>
        type.OwnFields.FirstOrDefault(field => Names.AreSame(field.Descriptor.Name, collection + Names.TokenSuffix));
}
