using Humanizer;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A parent that start-up will let the list of a resource be confined to, given the proto as it is to be.</summary>
/// <param name="Name">That of its field in a request.</param>
/// <param name="Names">Those that the field has with and without a namesake.</param>
/// <param name="Fields">The fields of either end that serve the relation.</param>
internal sealed record ParentField(string Name, ParentName Names, List<(ObjectShape Owner, FieldShape Shape)> Fields)
{
    public static List<ParentField> Of(Run run, ResourceShape listed)
    {
        var found = (
            from way in listed.Parents
            where run.Serving(way.Target).Any()
            let holder = listed.Root.WithSubclasses().First(type => type.Name == way.Holder)
            let fields = run.Fields.FindAll(field => Serves(way, holder, field.Owner, field.Shape))
            where fields.Count > 0 || way.IsInId
            let own = fields.Find(field => way.Columns.Count > 0 && field.Shape.Columns.SequenceEqual(way.Columns))
            let usual = own.Shape is null ? way.Name : run.JsonNames.GetValueOrDefault(own.Shape, own.Name.Camelize())
            let type = run.JsonNames.GetValueOrDefault(holder, holder.Name)
            select (
                Names: new ParentName(
                    usual,
                    type,
                    way.Columns.Count == 0 ? way.Navigation : null,
                    fields.Exists(field => field.Shape.Parent is not null)
                ),
                Fields: fields
            )
        ).ToList();
        return found.ConvertAll(parent => new ParentField(
            Model.Names.OfField(parent.Names.Among(found.Select(other => other.Names))),
            parent.Names,
            parent.Fields.ConvertAll(field => (field.Owner, field.Shape))
        ));
    }

    /// <summary>Links are a way to a parent only if that end has a field for them.</summary>
    private static bool Serves(ParentShape way, ObjectShape holder, ObjectShape owner, FieldShape field) =>
        field.Role == Role.Value
            ? owner.Has(holder) && field.Columns.Intersect(way.Columns).Any()
            : $"{owner.Name}.{field.Property}" == way.Inverse
                || (way.Columns.Count > 0 && owner == holder && field.Property == way.Navigation);
}
