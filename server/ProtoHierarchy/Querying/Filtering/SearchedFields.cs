using System.Collections.Immutable;
using System.Reflection;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>The fields in which a filter looks for a bare word.</summary>
internal static class SearchedFields
{
    /// <exception cref="InvalidOperationException">The application has named one that cannot be searched.</exception>
    public static List<NamedPath> Of(ResourceModel resource, Dialect dialect)
    {
        bool CanSearch(NamedPath path) =>
            TextFilter.IsText(path.Field)
            && path.Field!.Comparability == Comparability.Order
            && path.CanBeFollowed(dialect);

        if (resource.Options.Searched.IsEmpty)
        {
            // What a getter or an interceptor would mask must not be found by what is stored.
            return resource.Options.Store.InterceptsMaterialization
                ? []
                : [.. Own(resource.Fields, []).Where(path => CanSearch(path) && path.IsShownAsStored)];
        }

        return
        [
            .. resource.Options.Searched.Select(members =>
                Find(resource, resource.Fields, members, []) is { } path && CanSearch(path)
                    ? path
                    : throw new InvalidOperationException(
                        $"SearchIn names {string.Join('.', members.Select(member => member.Name).Prepend(resource.Name))}, which is not a text field of the API that the database can look into."
                    )
            ),
        ];
    }

    private static IEnumerable<NamedPath> Own(IEnumerable<FieldModel> fields, ImmutableList<Step> way) =>
        fields.SelectMany(field =>
            field is ObjectField { IsList: false } value
                ? Own(value.Parts.Fields, way.Add(new Step.Into(value)))
                : [new(way) { Field = field, IsImplied = true }]
        );

    private static NamedPath? Find(
        ResourceModel? resource,
        IEnumerable<FieldModel> fields,
        MemberInfo[] members,
        ImmutableList<Step> way
    )
    {
        var field = fields.FirstOrDefault(own => own.Member.Is(members[0]));
        if (members.Length == 1)
        {
            return field is null ? null : new(way) { Field = field, IsImplied = true };
        }

        if (field is ObjectField value)
        {
            return Find(resource: null, value.Parts.Fields, members[1..], way.Add(new Step.Into(value)));
        }

        return resource?.Relations.FirstOrDefault(own => own.Navigation.Name == members[0].Name) is { } relation
            ? Find(relation.Target, relation.Target.Fields, members[1..], way.Add(new Step.Through(relation)))
            : null;
    }
}
