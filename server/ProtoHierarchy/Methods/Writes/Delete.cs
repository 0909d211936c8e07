using ProtoHierarchy.Methods.Deleting;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Delete and BatchDelete.</summary>
/// <param name="resource">What is deleted.</param>
/// <param name="target">The rows. Their kind of write is a purge only if they have soft delete.</param>
/// <param name="force">Whether other served rows may go or change with them. Null if the caller has no way to ask.</param>
/// <param name="linkTo">For a refusal, gives the address of a list of such rows.</param>
internal sealed class Delete(ResourceModel resource, Target target, bool? force, Func<DeleteEffect, string?> linkTo)
    : WriteMethod
{
    public override Target Target => target;

    public override async ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        if (resource.RemovesForGood(target.Kind))
        {
            var what = changes.Rows is [var only] ? resource.Describe(only.Id) : "these rows";
            await new Dependents(resource, loader, changes, new(what, force, linkTo)).AddAsync();
        }
    }
}
