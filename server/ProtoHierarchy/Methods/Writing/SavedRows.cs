using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>After the save, when hooks have run and only the database can tell, checks that the rows are still the caller's.</summary>
internal static class SavedRows
{
    public static async ValueTask CheckAsync(Session session, List<RowWrite> writes)
    {
        var kept = writes.Where(write =>
            write
                is {
                    Removes: false,
                    IsSideEffect: false,
                    Resource: { IsPrivate: true } or { CanBeHiddenByUpdate: true }
                }
        );
        foreach (var group in kept.GroupBy(write => write.Resource))
        {
            var resource = group.Key;
            if (
                resource.HasOwnFilter
                || resource.CanBeHiddenByUpdate
                || (await session.Access.RulesOfAsync(resource))!.Visible is not null
            )
            {
                foreach (var chunk in group.Chunk(Limits.PageSize))
                {
                    await CheckAsync(session, resource, chunk);
                }
            }
        }
    }

    private static async Task CheckAsync(Session session, ResourceModel resource, RowWrite[] writes)
    {
        var ids = Array.ConvertAll(writes, write => write.Id);
        var hidden = ids.Length - await session.Queries.CountAsync(resource.Visible().WithIds(resource.Key, ids));
        if (hidden == 0)
        {
            return;
        }

        // A row may leave a query filter for all callers alike, as an archived one does. The rules must still hold of it.
        var gone = await session.Queries.FindIdsAsync(
            resource
                .Visible()
                .Unfiltered()
                .Where(row => QueryFilters.IsLeftOutForAll(session.Context, resource.Entity, row)),
            resource.Key,
            ids
        );
        if (gone.Count < hidden)
        {
            throw new ApiException(
                ErrorReason.PermissionDenied,
                $"You may not leave {Wording.A(resource.Flat.Noun)} with values that would hide it from you."
            );
        }

        foreach (var write in writes.Where(write => write.Kind == WriteKind.Update && gone.Contains(write.Id)))
        {
            if (
                write.MayNotBeDeleted
                || await session.Access.PermissionAsync(resource, Right.Delete) != Permission.Allowed
            )
            {
                throw new ApiException(
                    ErrorReason.PermissionDenied,
                    $"These values would hide {resource.Describe(write.Id)} as a delete does, and you may not delete it."
                );
            }
        }
    }
}
