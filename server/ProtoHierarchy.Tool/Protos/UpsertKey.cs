using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Foresees what <see cref="UniqueField"/> will choose at start-up, from the proto as it is to be.</summary>
internal static class UpsertKey
{
    /// <summary>The names of the fields that an upsert matches rows by. Null if there are none, or several choices.</summary>
    public static string? Of(Run run, ResourceShape resource)
    {
        var fields = run
            .Fields.Where(field => field.Owner == resource.Root && run.Writable.Contains(field.Shape))
            .Where(field => field.Shape is { Label: Label.Single, Value: null })
            .Select(field => field.Shape with { Name = field.Name })
            .ToList();
        IEnumerable<List<FieldShape>>[] preferred =
        [
            from field in fields
            where resource.UniqueKeys.Exists(key => key.SequenceEqual(field.Columns))
            select new List<FieldShape> { field },
            from field in fields
            where field.Name == "id"
            select new List<FieldShape> { field },
            from key in resource.UniqueKeys
            let parts = key.SelectMany(column => fields.Where(field => field.Columns.SequenceEqual([column])).Take(1))
                .ToList()
            where parts.Count > 1 && parts.Count == key.Count
            select parts,
        ];

        bool IsNamed(FieldShape field) =>
            resource.UpsertBy is not { } named
            || field.Columns.SequenceEqual([named])
            || (field.Name == "id" && resource.Root.Fields.Exists(own => own.Property == named && !own.IsOffered));

        var chosen = preferred
            .Select(kind => kind.Where(key => key.Exists(IsNamed)).ToList())
            .FirstOrDefault(kind => kind.Count > 0);
        return chosen is [var only] ? string.Join(" and ", only.Select(field => field.Name)) : null;
    }
}
