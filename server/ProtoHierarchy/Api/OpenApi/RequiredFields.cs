using Google.Protobuf.Reflection;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// Which fields a schema requires. One schema serves a create and its answer, so an answer that may lack a required field
/// needs that of a list's items. That changes a generated client's types, so it waits until the protos have a read mask.
/// </summary>
internal sealed class RequiredFields(HierarchyModel model, IReadOnlyList<RestRoute> routes)
{
    private readonly bool _hasMasks = routes.Any(route => Takes(route, StandardField.ReadMask));

    /// <summary>Whether a caller can ask this route for less than whole rows.</summary>
    public static bool GivesParts(RestRoute route) =>
        Takes(route, StandardField.ReadMask) || Takes(route, StandardField.IdsOnly);

    /// <summary>Whether it is the answer of such a route, and lists the rows.</summary>
    public bool ListsParts(FlatMessage answer) =>
        routes.Any(route => route.Output == answer && route.Result is null && GivesParts(route));

    /// <summary>Whether the schema of a whole one would refuse a part.</summary>
    public bool RefusesParts(FlatMessage shape) => _hasMasks && RequiresAny(shape, seen: []);

    /// <summary>In a list, any field of a row but its id may be left out.</summary>
    public bool Has(FlatClass type, FlatField field, bool inList) =>
        inList ? IsId(field) : MustBeSent(type, field) && !AreBytesLeftOut(field);

    private static bool Takes(RestRoute route, StandardField field) => route.Input.FieldsNamed(field.Name).Length > 0;

    private bool IsId(FlatField field) => field.Name == "id" && model.Find(field.Owner.Message.Descriptor) is not null;

    private bool RequiresAny(FlatMessage shape, HashSet<FlatMessage> seen) =>
        seen.Add(shape)
        && (
            shape.Classes.Any(type => type.Fields.Any(field => !IsId(field) && Has(type, field, inList: false)))
            || shape.Fields.Any(field => field.Scalar is null && RequiresAny(field.Nested, seen))
        );

    /// <summary>They are, from nested rows and from the values of listed ones.</summary>
    private bool AreBytesLeftOut(FlatField field) =>
        field.Descriptor.FieldType == FieldType.Bytes
        && !IsId(field)
        && (
            model.Find(field.Owner.Message.Descriptor) is not { } rows
            || (
                rows.Etag is not null
                && model.Resources.Any(other => other.Relations.Any(relation => relation.Target == rows))
            )
        );

    /// <summary>A foreign key that a parent fills in, for the rows nested in it, cannot be required of all.</summary>
    private bool MustBeSent(FlatClass flat, FlatField field) =>
        model.PairingsOf(field).Where(paired => paired.Class.Flat == flat).ToList() is [_, ..] pairings
        && pairings.TrueForAll(paired =>
            paired is var (type, column)
            && type.IsKnownToRequire(column)
            && !type.References.Any(reference =>
                reference.Field == column
                && reference.Target?.Relations.Any(relation =>
                    relation.Reference == reference && !relation.LeadsToParent
                ) == true
            )
        );
}
