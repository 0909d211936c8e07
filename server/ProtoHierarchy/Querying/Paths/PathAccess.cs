using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Querying.Paths;

/// <summary>Keeps what a read names to what its caller may see.</summary>
internal static class PathAccess
{
    /// <summary>
    /// The path, with a step for each condition under which the caller sees its fields. It is the same object if there
    /// is none, and PERMISSION_DENIED if one is hidden in all rows.
    /// </summary>
    public static async ValueTask<NamedPath> GuardAsync(
        this CallerAccess access,
        ResourceModel resource,
        NamedPath path,
        string at
    )
    {
        var (guarded, start) = (path, 0);
        for (var end = 0; end <= path.Steps.Count; end++)
        {
            var next = end < path.Steps.Count ? path.Steps[end] : null;
            if (next is Step.Into)
            {
                continue;
            }

            if (
                (await access.FieldsOfAsync(resource)).Limits is [_, ..] limits
                && FieldsOf(path, start, end) is [_, ..] fields
            )
            {
                foreach (var limit in limits.Where(limit => limit.Hides && limit.Touches(fields)))
                {
                    var place = start + guarded.Steps.Count - path.Steps.Count;
                    guarded = limit.Exception is null
                        ? throw Denied(at, string.Join('.', FieldsOf(path, 0, end).Select(field => field.Name)))
                        : guarded with
                        {
                            Steps = guarded.Steps.Insert(place, new Step.Unless(resource, limit)),
                        };
                }
            }

            (resource, start) = ((next as Step.Through)?.Relation.Target ?? resource, end + 1);
        }

        return guarded;
    }

    /// <summary>A list under a parent shows that the parent exists, and which rows refer to it.</summary>
    public static async ValueTask CheckAsync(this CallerAccess access, ResourceModel resource, Parent parent)
    {
        if (await access.IsClosedAsync(parent.Reference.Target))
        {
            throw Denied(parent.Name, Wording.A(parent.Reference.Target!.Flat.Noun));
        }

        if ((await access.FieldsOfAsync(resource)).Hides(parent.Reference.ForeignKey))
        {
            throw ApiException.Of(
                parent.Name,
                "names a relation that is hidden from you, in some rows or in all.",
                ErrorReason.PermissionDenied
            );
        }
    }

    /// <summary>Those of the steps from <paramref name="start"/> to <paramref name="end"/>, where the last is the path's own field.</summary>
    private static List<FlatField> FieldsOf(NamedPath path, int start, int end) =>
        [.. path.Steps.Select(step => step.Flat).Append(path.Field?.Flat).Take(start..(end + 1)).OfType<FlatField>()];

    private static ApiException Denied(string at, string name) =>
        ApiException.Of(at, $"names {name}, which you may not read.", ErrorReason.PermissionDenied);
}
