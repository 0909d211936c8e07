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
                    if (limit.Exception is null)
                    {
                        return path.IsImplied ? path with { IsHidden = true } : throw Denied(at, path, end);
                    }

                    guarded = guarded with { Steps = guarded.Steps.Insert(place, new Step.Unless(resource, limit)) };
                }
            }

            (resource, start) = ((next as Step.Through)?.Relation.Target ?? resource, end + 1);
        }

        return guarded;
    }

    /// <summary>For a mask, which may name a value of which only a part is hidden, or a field that only some rows hide.</summary>
    public static async ValueTask CheckShownAsync(
        this CallerAccess access,
        ResourceModel resource,
        NamedPath path,
        string at
    )
    {
        for (int end = 0, start = 0; end <= path.Steps.Count; end++)
        {
            var fields = FieldsOf(path, start, end);
            if (
                (await access.FieldsOfAsync(resource)).Limits.Exists(limit =>
                    limit is { Hides: true, Exception: null } && limit.Path.SequenceEqual(fields)
                )
            )
            {
                throw Denied(at, path, end);
            }

            if (path.Steps.ElementAtOrDefault(end) is Step.Through { Relation.Target: var target })
            {
                (resource, start) = (target, end + 1);
            }
        }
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

    private static ApiException Denied(string at, NamedPath path, int end) =>
        Denied(at, string.Join('.', FieldsOf(path, 0, end).Select(field => field.Name)));

    private static ApiException Denied(string at, string name) =>
        ApiException.Of(at, $"names {name}, which you may not read.", ErrorReason.PermissionDenied);
}
