using Google.Protobuf.WellKnownTypes;
using ModelUtils;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods;

/// <summary>Delete, BatchDelete and Undelete.</summary>
internal sealed class Deleter(ResourceModel resource, WorkStarter starter)
{
    private readonly UnseenDependents _unseen = new(resource, starter.Catalog.Model);

    public Task<Empty> DeleteAsync(Caller caller, DeleteRequest delete) => starter.WriteAsync(caller, async work =>
        {
            var write = await work.BeginAsync(resource, delete.Id, KindOf(delete.Removal));
            delete.Preconditions.ForEach(precondition => precondition.Check(resource, write.Row));
            return await RemoveAsync(work, [write], delete.Removal);
        });

    public Task<Empty> BatchDeleteAsync(Caller caller, BatchDeleteRequest delete) =>
        starter.WriteAsync(caller, async work =>
        {
            await work.LockAsync(resource, delete.Ids.Value, KindOf(delete.Removal));
            var found = await work.Queries.FindAllAsync(
                resource,
                delete.Ids.Value,
                delete.Removal.Purge,
                tracked: true
            );
            if (delete.Ids.Value.Find(id => !found.ContainsKey(id)) is { } absent)
            {
                var why = await work.Queries.ExplainAbsenceAsync(resource, absent, delete.Removal.Purge);
                throw why.Reason == ErrorReason.UnknownClass ? why : Missing(delete.Ids, found);
            }

            await work.LoadRelatedAsync(resource, found.Values);
            var writes = new List<RowWrite>();
            foreach (var row in found.Values)
            {
                writes.Add(await work.BeginOnAsync(resource, row, KindOf(delete.Removal)));
            }

            return writes.Count == 0 ? new Empty() : await RemoveAsync(work, writes, delete.Removal);
        });

    public Task<IMessage> UndeleteAsync(Caller caller, UndeleteRequest undelete) =>
        starter.WriteAsync(caller, async work =>
        {
            var write = await work.BeginAsync(resource, undelete.Id, WriteKind.Undelete);
            undelete.Preconditions.ForEach(precondition => precondition.Check(resource, write.Row));
            if (!resource.IsDeleted(write.Row))
            {
                throw new ApiException(
                    ErrorReason.NotDeleted,
                    $"There is nothing to restore: {resource.Describe(undelete.Id)} is not deleted."
                );
            }

            work.Unit.Context.Restore(write.Entity);
            await work.SaveAsync([write]);
            return await work.AnswerAsync(resource, write.Row);
        });

    private WriteKind KindOf(Removal removal) =>
        removal.Purge && resource.DeleteTime is not null ? WriteKind.Purge : WriteKind.Delete;

    private ApiException Missing(Sent<List<RowId>> ids, Dictionary<RowId, Row> found)
    {
        var missing = new List<FieldViolation>();
        foreach (var (index, id) in ids.Value.Index().Where(id => !found.ContainsKey(id.Item)))
        {
            missing.Refuse(
                $"{ids.At}[{index}]",
                $"refers to {resource.Describe(id)}, which does not exist or is already deleted."
            );
        }

        return ApiException.Of(missing, ErrorReason.NotFound);
    }

    private async Task<Empty> RemoveAsync(Work work, List<RowWrite> writes, Removal removal)
    {
        if (resource.DeleteTime is not null && !removal.Purge)
        {
            work.Unit.Context.RemoveRange(writes.Select(write => write.Entity));
            await work.SaveAsync(writes);
            return new Empty();
        }

        var ids = writes.ConvertAll(write => write.Id);
        await new ReferrerRelease(resource, work, writes).RunAsync(removal.Force);
        var hasUnseenDependents = await _unseen.ExistAsync(work.Queries, ids, unfiltered: true);
        if (hasUnseenDependents && await _unseen.ExistAsync(work.Queries, ids, unfiltered: false))
        {
            throw StillReferenced(ids);
        }

        await LinkChanges.TrackAsync(work.Queries, resource, ids);
        writes.ForEach(write => work.Unit.Context.Purge(write.Entity));
        await work.SaveAsync(writes);

        // Rows that a query filter hides come to no harm if the application's own soft delete has kept the deleted ones.
        return
            hasUnseenDependents
            && await work.Queries.CountAsync(resource.Entity.All().Unfiltered().WithIds(resource.Key, ids)) < ids.Count
            ? throw StillReferenced(ids)
            : new Empty();
    }

    private ApiException StillReferenced(List<RowId> ids) =>
        new(
            ErrorReason.StillReferenced,
            $"Cannot delete {(ids is [var id] ? resource.Describe(id) : "these rows")}: other rows depend on it that this call may not change, or whose class only a newer server knows. They must be moved or deleted first."
        );
}
