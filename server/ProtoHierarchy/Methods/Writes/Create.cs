using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Create and BatchCreate.</summary>
internal sealed class Create(ResourceModel resource, NewRows rows) : WriteMethod
{
    /// <summary>Those that its path names, as in <c>/tickets/1/comments</c>. One that is missing is NOT_FOUND, as for a list.</summary>
    public IReadOnlyList<(Parent Parent, RowId Id)> Parents { get; init; } = [];

    public override int Size => rows.List?.GetMessages(rows.Message).Count ?? 1;

    public override async ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        foreach (var (parent, id) in Parents)
        {
            await loader.Session.Access.CheckAsync(resource, parent);
            await Matches.CheckParentAsync(loader.Session.Queries, parent, id);
        }

        changes.Answered.AddRange(new EntityFiller(changes).Create(resource, rows));
    }
}
