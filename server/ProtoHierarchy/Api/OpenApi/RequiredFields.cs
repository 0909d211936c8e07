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
    private readonly HashSet<string> _packagesWithMasks =
    [
        .. routes.Where(route => Takes(route, StandardField.ReadMask)).Select(route => route.Method.File.Package),
    ];

    /// <summary>Whether a caller can ask this route for less than whole rows.</summary>
    public static bool GivesParts(RestRoute route) =>
        Takes(route, StandardField.ReadMask) || Takes(route, StandardField.IdsOnly);

    /// <summary>Whether it is the answer of such a route, and lists the rows.</summary>
    public bool ListsParts(FlatMessage answer) =>
        routes.Any(route => route.Output == answer && route.Result is null && GivesParts(route));

    /// <summary>Whether the schema of a whole one would refuse a part.</summary>
    public bool RefusesParts(FlatMessage shape) =>
        _packagesWithMasks.Contains(shape.Descriptor.File.Package) && RequiresAny(shape, seen: []);

    /// <summary>In a list, any field of a row but its id may be left out.</summary>
    public bool Has(FlatClass type, FlatField field, RowForm form) =>
        form == RowForm.ListItem
            ? IsId(field)
            : MustBeSent(type, field)
                && !AreBytesLeftOut(field)
                && !(form == RowForm.UnderParent && IsParentKey(field));

    /// <summary>Whether a create can nest new rows in it.</summary>
    public bool TakesNewRows(FlatField field) =>
        !field.IsOutputOnly
        && model.HeldBy(field) is not null
        && model.Find(field.Owner.Message.Descriptor) is not null;

    /// <summary>Whether it requires less under a parent.</summary>
    public bool HasParentKey(FlatMessage shape) =>
        shape.Classes.Any(type => type.Fields.Any(field => IsParentKey(field) && MustBeSent(type, field)));

    private static bool Takes(RestRoute route, StandardField field) => route.Input.FieldsNamed(field.Name).Length > 0;

    private bool IsId(FlatField field) => field.Name == "id" && model.Find(field.Owner.Message.Descriptor) is not null;

    private bool RequiresAny(FlatMessage shape, HashSet<FlatMessage> seen) =>
        seen.Add(shape)
        && (
            shape.Classes.Any(type => type.Fields.Any(field => !IsId(field) && Has(type, field, RowForm.Whole)))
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

    private bool MustBeSent(FlatClass flat, FlatField field) =>
        model.PairingsOf(field).Where(paired => paired.Class.Flat == flat).ToList() is [_, ..] pairings
        && pairings.TrueForAll(paired => paired.Class.IsKnownToRequire(paired.Field));

    /// <summary>Whether it is a foreign key that the path of a create can give, or a parent to the rows nested in it.</summary>
    private bool IsParentKey(FlatField field) =>
        model.Find(field.Owner.Message.Descriptor) is { } rows
        && rows.Parents.Any(parent =>
            parent.Reference is { Field: { } own, Target: { } target } key
            && own.Flat == field
            && (
                target.Relations.Any(relation => relation.Reference == key && !relation.Flat.IsOutputOnly)
                || routes.Any(route =>
                    route.Creates
                    && route.Result == rows
                    && route.Variables.Any(variable => variable.Field.Name == field.Name)
                )
            )
        );
}
