using Humanizer;

namespace ProtoHierarchy.Model.Relations;

/// <summary>A row that a list can be confined to, as in <c>/shelters/7/animals</c>.</summary>
/// <param name="Name">The field of the list's request that holds its id.</param>
/// <param name="Reference">Leads to it: from the listed rows, or from the join table of <paramref name="Link"/>.</param>
/// <param name="Link">Its many-to-many navigation to the listed rows, if that is what joins them.</param>
internal sealed record Parent(string Name, Reference Reference, Link? Link = null)
{
    public static Parent Of(ResourceModel listed, Reference reference) =>
        listed.Parents.First(parent => parent.Reference.IsSameAs(reference));

    public static Parent Of(Link link) => Of(link.Far.Target!, link.Near);

    /// <summary>Those of one resource, each with a name of its own.</summary>
    /// <param name="listed">The resource.</param>
    /// <param name="relations">Those of all resources.</param>
    /// <param name="links">The many-to-many navigations that have a field, in any resource.</param>
    public static List<Parent> AllOf(ResourceModel listed, List<Relation> relations, IEnumerable<Link> links)
    {
        var byKey =
            from reference in listed.References
            let nested = relations.FindAll(relation => relation.Reference == reference)
            where reference.Target is not null && (reference.Field is not null || nested.Count > 0)
            let isCollection = nested.Exists(relation => relation.Navigation.IsCollection)
            let name = new ParentName(
                reference.Name,
                listed.NameOf(reference.ForeignKey.DeclaringEntityType),
                Links: null,
                isCollection
            )
            select (Name: name, Parent: new Parent(name.Usual, reference));
        var byLink =
            from link in links.Where(link => link.Far.Target == listed).DistinctBy(link => link.Navigation)
            let back = link.Navigation.Inverse
            let name = new ParentName(
                Names.OfIdAmong(back.Name).Camelize(),
                listed.NameOf(back.DeclaringEntityType),
                back.Name,
                HasCollection: true
            )
            select (Name: name, Parent: new Parent(name.Usual, link.Near, link));
        var all = byKey.Concat(byLink).ToList();
        return all.ConvertAll(own => own.Parent with { Name = own.Name.Among(all.Select(other => other.Name)) });
    }
}
