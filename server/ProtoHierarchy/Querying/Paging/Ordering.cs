using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>Reads the sort keys of a list.</summary>
internal static class Ordering
{
    public static List<SortKey> Parse(
        ResourceModel resource,
        Dialect dialect,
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
            else if (Find(resource, dialect, words[0], out var problem) is not [var key, ..] found)
            {
                violations.Refuse(at, $"names {Wording.Quote(words[0])}, {problem}");
            }
            else if (keys.Exists(earlier => earlier.Name == key.Name))
            {
                violations.Refuse(at, $"names {words[0]} twice.");
            }
            else
            {
                keys.AddRange(found.Select(part => part with { Descending = direction == "DESC" }));
            }
        }

        return keys;
    }

    /// <summary>The order of a named query, or by id if there is none.</summary>
    public static List<SortKey> Of(ResourceModel resource, QueryDefinition? query) =>
        EndWithId(
            resource,
            [
                .. from order in query?.Order ?? []
                let field = resource.Fields.First(field => field.Member.Is(order.Member))
                from key in KeysOf(resource, [new([]) { Field = field }])
                select key with
                {
                    Descending = order.Descending,
                },
            ]
        );

    /// <summary>No two rows then tie, and no key after the id could matter.</summary>
    public static List<SortKey> EndWithId(ResourceModel resource, List<SortKey> keys) =>
        keys.FindLastIndex(key => key.IsOfId) is >= 0 and var id
            ? keys[..(id + 1)]
            : [.. keys, .. SortKey.OfId(resource.Key)];

    private static bool IsId(ResourceModel resource, List<NamedPath> paths) =>
        paths is [{ Steps.IsEmpty: true } only] && only.Field == resource.Id;

    private static List<SortKey> KeysOf(ResourceModel resource, List<NamedPath> paths) =>
        IsId(resource, paths) ? [.. SortKey.OfId(resource.Key)] : [SortKey.Of(resource, paths)];

    private static List<SortKey> Find(ResourceModel resource, Dialect dialect, string name, out string? problem)
    {
        var paths = NamedPath.Resolve(resource, name, out var unknown);
        problem =
            paths.Count == 0 ? $"which {unknown}"
            : IsId(resource, paths) ? null
            : paths.Exists(HasNoOrder) ? "which has no order."
            : paths.Exists(path => !path.CanBeFollowed(dialect) || path.Field?.Comparability < Comparability.Order)
                ? "which the database cannot sort."
            : paths.DistinctBy(path => path.Field?.Codec!.EntityType).Count() > 1
                ? $"whose type differs by class. Name one of: {string.Join(", ", paths.Select(path => path.Name))}."
            : null;
        return problem is null ? KeysOf(resource, paths) : [];
    }

    private static bool HasNoOrder(NamedPath path) =>
        path is { Field: null, ClassOf: null } or { Field.IsList: true }
        || path.Field?.Codec?.EntityType == typeof(byte[])
        || path.Steps.Exists(step => step.IsToMany);
}
