using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Create and BatchCreate.</summary>
internal sealed class Create(ResourceModel resource, NewRows rows) : WriteMethod
{
    public override int Size => rows.List?.GetMessages(rows.Message).Count ?? 1;

    public override ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        changes.Answered.AddRange(new EntityFiller(changes).Create(resource, rows));
        return ValueTask.CompletedTask;
    }
}
