using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Pairing;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>Reads the sort keys of a list. They always end with the id, so that no two rows tie.</summary>
internal static class Ordering
{
    public static List<SortKey> Parse(
        ResourceModel resource,
        string orderBy,
        string at,
        List<FieldViolation> violations
    )
    {
        var items = orderBy.Split(',', Limits.SortKeys + 1, StringSplitOptions.TrimEntries);
        if (items.Length > Limits.SortKeys)
        {
            violations.Refuse(at, $"has more than {Limits.SortKeys} sort keys.");
            return [];
        }

        var keys = new List<SortKey>();
        foreach (var item in items)
        {
            var words = item.Split(default(char[]), 3, StringSplitOptions.RemoveEmptyEntries);
            var direction = words.ElementAtOrDefault(1)?.ToUpperInvariant();
            if (words.Length is 0 or 3 || direction is not (null or "ASC" or "DESC"))
            {
                violations.Refuse(at, $"has {Wording.Quote(item)}, where a field name and at most asc or desc belong.");
            }
            else if (Find(resource, words[0], out var problem) is not { } key)
            {
                violations.Refuse(at, $"names {Wording.Quote(words[0])}, {problem}");
            }
            else if (keys.Exists(earlier => earlier.Name == key.Name))
            {
                violations.Refuse(at, $"names {words[0]} twice.");
            }
            else
            {
                keys.Add(key with { Descending = direction == "DESC" });
            }
        }

        return EndWithId(resource, keys);
    }

    /// <summary>The order of a named query, or by id if there is none.</summary>
    public static List<SortKey> Of(ResourceModel resource, QueryDefinition? query) =>
        EndWithId(
            resource,
            [
                .. from order in query?.Order ?? []
                let field = resource.Fields.First(field => ModelPairing.IsMember(field.Property, order.Member))
                select SortKey.Of(resource, [field]) with
                {
                    Descending = order.Descending,
                },
            ]
        );

    private static List<SortKey> EndWithId(ResourceModel resource, List<SortKey> keys) =>
        keys.FindIndex(key => key.Fields.Contains(resource.Key)) is >= 0 and var id
            ? keys[..(id + 1)]
            : [.. keys, SortKey.Of(resource, [resource.Key])];

    private static SortKey? Find(ResourceModel resource, string name, out string? problem)
    {
        problem = null;
        if (name == resource.Flat.Discriminator)
        {
            return SortKey.OfClass(resource);
        }

        var fields = resource.Flat.FieldsAt(name).Select(resource.Find).OfType<FieldModel>().ToList();
        problem =
            fields.Count == 0 ? $"which is not a field. The fields are: {resource.FieldChoices}."
            : fields.Exists(field => field.Flat.Descriptor.IsRepeated || field.Codec.EntityType == typeof(byte[]))
                ? "which has no order."
            : fields.Exists(field => !field.IsComparable) ? "which the database cannot sort."
            : fields.Exists(field => field.Codec.EntityType != fields[0].Codec.EntityType)
                ? $"whose type differs by class. Name one of: {string.Join(", ", fields.Select(field => field.Flat.ProtoPath))}."
            : null;
        return problem is null ? SortKey.Of(resource, fields) : null;
    }
}
