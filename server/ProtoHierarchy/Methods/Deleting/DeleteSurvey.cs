using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>
/// Tells what a delete would do to other rows. It changes and locks nothing, and neither counts nor follows a served row or
/// a relation that the caller may not see.
/// </summary>
internal sealed class DeleteSurvey(Queries queries, ResourceModel resource) : DependentWalk(queries, resource)
{
    private readonly List<DeleteEffect> _effects = [];

    public static async Task<List<DeleteEffect>> RunAsync(Queries queries, ResourceModel resource, List<RowId> ids)
    {
        var survey = new DeleteSurvey(queries, resource);
        await survey.WalkAsync(ids);

        // A row that goes has no links left to lose, and that may have come out after they were counted.
        survey
            ._effects.FindAll(effect => effect.Fate == Fate.Unlinked)
            .ForEach(effect => effect.Ids.RemoveWhere(id => survey.IsLeaving(effect.Holder.Entity, id)));
        return [.. survey._effects.Where(effect => effect.Ids.Count > 0).OrderBy(effect => effect.Fate)];
    }

    protected override async Task UnlinkAsync(IEntityType type, RowId[] ids)
    {
        foreach (var (link, own, other) in LinksOf(type))
        {
            var (holder, ends) = (other.Target!, await Queries.Access.FieldsOfAsync(own.Target!));
            if (ends.Hides(own.ForeignKey) || await IsHiddenAsync(holder, own))
            {
                continue;
            }

            var values = await ValuesAsync(own, type, ids);
            var links = link.Rows().WithIds(own.Own, values);
            var linked = holder
                .Live()
                .Where(row =>
                    other.Principal.WhenOwner(
                        row,
                        links.Joined(other.Own, other.Principal, row).Apply(nameof(Queryable.Any))
                    )
                );
            var fate = ends.ToLinked.Contains(own.ForeignKey) ? Fate.Blocking : Fate.Unlinked;
            Note(new(holder, own, fate), values, values.Count == 0 ? [] : await IdsAsync(linked, holder.Entity));
        }
    }

    protected override async Task TakeAsync(Step step)
    {
        if (step.Type.IsOwned() || (step.Holder is null && step.OnDelete != OnDelete.Cascade))
        {
            return;
        }

        var found = step.Holder is null
            ? Staying(step.Type, await IdsAsync(step.Among(step.Type.All().Unfiltered()), step.Type))
            : await NoteAsync(step, step.Holder);
        if (step.OnDelete == OnDelete.Cascade && LeavingCount <= Limits.Dependents + Limits.BatchSize)
        {
            await FollowAsync(step.Holder?.Entity ?? step.Type, found);
        }
    }

    /// <summary>The many-to-many relations that the API has at either end. A join table that is served is a step like any other.</summary>
    private IEnumerable<(Link Link, Reference Own, Reference Other)> LinksOf(IEntityType type) =>
        (
            from served in Queries.Model.Resources.OrderBy(served => served.Package != Resource.Package)
            from link in served.Parents.Select(parent => parent.Link).OfType<Link>()
            from ends in new[] { (Own: link.Near, Other: link.Far), (Own: link.Far, Other: link.Near) }
            where link.Table is null && ends.Own.Target?.Entity.GetRootType() == type.GetRootType()
            select (link, ends.Own, ends.Other)
        ).DistinctBy(found => found.Own.ForeignKey);

    private async Task<List<RowId>> NoteAsync(Step step, ResourceModel holder)
    {
        if (await IsHiddenAsync(holder, step.Reference))
        {
            return [];
        }

        async Task<List<RowId>> FindAsync(bool withDeleted) =>
            Staying(holder.Entity, await IdsAsync(step.Among(holder.Visible(withDeleted)), holder.Entity));

        var isLocked = (await Queries.Access.FieldsOfAsync(holder)).Locks(step.Reference.ForeignKey);
        var fate = step.OnDelete switch
        {
            OnDelete.Cascade => Fate.Removed,
            OnDelete.Release when !isLocked => step.DeletesSoftly ? Fate.SoftDeleted : Fate.Cleared,
            _ => Fate.Blocking,
        };
        var all = await FindAsync(withDeleted: true);
        var live =
            fate is Fate.Cleared or Fate.SoftDeleted && holder.IsSoftDeleted
                ? await FindAsync(withDeleted: false)
                : all;
        Note(new(holder, step.Reference, fate), step.Values, live);
        Note(new(holder, step.Reference, Fate.ClearedWhileDeleted), step.Values, [.. all.Except(live)]);
        return all;
    }

    private void Note(DeleteEffect effect, List<RowId> values, List<RowId> ids)
    {
        if (ids.Count == 0)
        {
            return;
        }

        if (
            _effects.Find(other => other.Reference.IsSameAs(effect.Reference) && other.Fate == effect.Fate)
            is not { } known
        )
        {
            _effects.Add(known = effect);
        }

        known.Values.UnionWith(values);
        known.Ids.UnionWith(ids);
    }

    private async Task<bool> IsHiddenAsync(ResourceModel holder, Reference reference) =>
        await Queries.Access.IsClosedAsync(holder)
        || (await Queries.Access.FieldsOfAsync(holder)).Hides(reference.ForeignKey);

    private List<RowId> Staying(IEntityType type, List<RowId> ids) => ids.FindAll(id => !IsLeaving(type, id));
}
