using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>What start-up says of the fields that open what their classes keep to themselves.</summary>
internal static class PrivacyWarnings
{
    public static IEnumerable<string> Of(IEnumerable<ResourceModel> resources) =>
        resources
            .SelectMany(resource => OfFields(resource).Concat(OfRelations(resource)))
            .OfType<string>()
            .Distinct()
            .Select(doubt => $"{doubt} (options of: dotnet protohierarchy update)");

    private static IEnumerable<string?> OfFields(ResourceModel resource) =>
        from type in resource.Classes.SelectMany(type => type.WithValues())
        from field in type.Fields
        where field.Flat.Owner == type.Flat && field is not EtagField
        let privacy = field == resource.Id ? Privacy.OfId(resource.Key) : Privacy.Of(field.Member)
        select Doubt(privacy, type.ClrType, field == resource.Id ? "id" : NameOf(field), field.Flat);

    private static IEnumerable<string?> OfRelations(ResourceModel resource) =>
        resource.Relations.Select(relation =>
            Doubt(
                Privacy.Of(relation.Navigation),
                relation.Navigation.DeclaringEntityType.ClrType,
                relation.Navigation.Name,
                relation.Flat
            )
        );

    /// <summary>The tool knows a foreign key that has no property by its field.</summary>
    private static string NameOf(FieldModel field) =>
        field.Member is Key or ShadowMember ? field.Flat.Descriptor.Name : field.Member.Name;

    private static string? Doubt(Privacy privacy, Type owner, string name, FlatField field) =>
        privacy.Doubt($"{owner.Name.Split('`')[0]}.{name}", FieldMarks.Of(field.Descriptor.GetOptions()));
}
