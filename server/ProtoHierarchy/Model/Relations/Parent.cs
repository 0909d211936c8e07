using Humanizer;

namespace ProtoHierarchy.Model.Relations;

/// <summary>A row that a list can be confined to, as in <c>/shelters/7/animals</c>.</summary>
/// <param name="Name">The field of the list's request that holds its id.</param>
/// <param name="Reference">Leads to it: from the listed rows, or from the join table of <paramref name="Link"/>.</param>
/// <param name="Link">Its many-to-many navigation to the listed rows, if that is what joins them.</param>
internal sealed record Parent(string Name, Reference Reference, Link? Link = null)
{
    public static Parent Of(Reference reference) => new(reference.Name, reference);

    public static Parent Of(Link link) =>
        new(Names.OfIdAmong(link.Navigation.Inverse.Name).Camelize(), link.Near, link);
}
