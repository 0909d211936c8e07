using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model;

/// <summary>Which fields a read returns.</summary>
/// <param name="Name">The same for equal views, for the keys of cached queries.</param>
/// <param name="Shows">A flag for each of <see cref="ResourceModel.Fields"/>.</param>
/// <param name="Nests">Whether related resources are read too.</param>
internal sealed record View(string Name, bool[] Shows, bool Nests)
{
    /// <summary>The classes that have a writable field which it leaves out.</summary>
    public HashSet<FlatClass> PartialClasses { get; private init; } = [];

    public static View Full(ResourceModel resource) => new("full", [.. resource.Fields.Select(_ => true)], true);

    public static View Basic(ResourceModel resource, IReadOnlyCollection<FlatClass> selected)
    {
        // A named class brings all that its rows have: what it inherits, and what its descendants add.
        bool IsChosen(FieldModel field) =>
            !resource.Options.FullViewOnly.Any(member => field.Member.Is(member))
            && (
                field.Flat.Owner == resource.Flat.Root
                || selected.Any(type => type.IsA(field.Flat.Owner) || field.Flat.Owner.IsA(type))
            );

        // Only an etag can keep a part from being put back over the whole.
        bool IsShown(FieldModel field) => resource.Etag is null || IsChosen(field);

        var names = resource.Flat.Classes.Intersect(selected).Select(type => type.Name);
        return new($"basic({string.Join(',', names)})", [.. resource.Fields.Select(IsShown)], false)
        {
            PartialClasses =
            [
                .. resource
                    .Classes.Where(type => !(resource.Version is null ? type.Fields : type.Writable).All(IsShown))
                    .Select(type => type.Flat),
            ],
        };
    }
}
