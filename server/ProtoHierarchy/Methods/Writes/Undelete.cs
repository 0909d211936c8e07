using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Undelete.</summary>
internal sealed class Undelete(ResourceModel resource, RowId id, List<Precondition> preconditions) : WriteMethod
{
    public override Target Target => new(WriteKind.Undelete, [(id, preconditions)]);

    public override ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        changes.Answered.Add(loaded[id]);
        return resource.IsDeleted(loaded[id].Row)
            ? ValueTask.CompletedTask
            : throw new ApiException(
                ErrorReason.NotDeleted,
                $"There is nothing to restore: {resource.Describe(id)} is not deleted."
            );
    }
}
