using System.Globalization;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Finds the place in a request of a C# property, or of a path such as <c>Lines[2].Price.Amount</c>.</summary>
internal readonly record struct PropertyPlaces(
    IReadOnlyList<FieldModel> Fields,
    IReadOnlyList<Reference> References,
    IReadOnlyList<Relation> Relations,
    FieldPath Path
)
{
    public static PropertyPlaces Of(ClassModel type, FieldPath path) => new(type.Fields, type.References, [], path);

    /// <param name="resource">What the request has at <paramref name="path"/>.</param>
    /// <param name="path">The place of the row.</param>
    /// <param name="type">The row's class, if it is known. Two subclasses may have a property of one name.</param>
    public static PropertyPlaces Of(ResourceModel resource, FieldPath path, ClassModel? type = null) =>
        new(type?.Fields ?? resource.Fields, type?.References ?? resource.References, resource.Relations, path);

    /// <summary>The first name of a path, the index after it if there is one, and the rest.</summary>
    public static (string Name, int? Index, string After) Split(string property)
    {
        var parts = property.Split('.', 2);
        var head = parts[0].Split('[', ']');
        return (
            head[0],
            head.Length > 1 && int.TryParse(head[1], CultureInfo.InvariantCulture, out var index) ? index : null,
            parts.ElementAtOrDefault(1) ?? ""
        );
    }

    /// <summary>What has no field is said of the whole.</summary>
    public string PlaceOf(string property) => Find(property) ?? Path.OfWhole();

    /// <summary>As far along the path as there are fields. A navigation stands for the field that holds its id.</summary>
    public string? Find(string property)
    {
        var (name, index, rest) = Split(property);
        var field = Fields.FirstOrDefault(own => own.Member.Name == name)
            ?? References.FirstOrDefault(own => own.ForeignKey.DependentToPrincipal?.Name == name)?.Field;
        var relation = Relations.FirstOrDefault(own => own.Navigation.Name == name);
        if ((field?.Flat ?? relation?.Flat) is not { } flat)
        {
            return null;
        }

        var inside = index is { } item && flat.Scalar is null ? Path.OfItem(flat, item) : Path.Into(flat);
        return field switch
        {
            ObjectField value => Of(value.Parts, inside).PlaceOf(rest),
            null => Of(relation!.Target, inside).PlaceOf(rest),
            _ => Path.Of(flat),
        };
    }
}
