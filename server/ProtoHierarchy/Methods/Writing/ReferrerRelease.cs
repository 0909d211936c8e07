using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>
/// Deals with the rows that the caller can see and that refer to some that are about to go for good. Live ones stop
/// the delete unless it is forced. They all lose the reference, and those nested in the deleted row are soft-deleted if
/// they can be. Each such write is put to its own resource's rules.
/// </summary>
internal sealed class ReferrerRelease(ResourceModel resource, Work work, List<RowWrite> leaving)
{
    private const int Chunk = 500;

    private readonly List<RowId> _ids = leaving.ConvertAll(write => write.Id);

    /// <param name="force">Null if the caller has no way to ask.</param>
    public async Task RunAsync(bool? force)
    {
        foreach (var (holder, reference) in resource.Referrers)
        {
            await RefuseIfNeededAsync(holder, reference, force);
        }

        foreach (var (holder, reference) in resource.Referrers.Where(referrer => referrer.Reference.Own.IsNullable))
        {
            RowId? last = null;
            while (await NextAsync(holder, reference, last) is [.., var end] rows)
            {
                // One that was deleted when they were counted may have been restored since.
                if (
                    force != true
                    && rows.Count(row => !holder.IsDeleted(row) && !IsLeaving(holder, row)) is > 0 and var live
                )
                {
                    throw Refusal(holder, reference, live, force);
                }

                last = holder.IdOf(end);
                await ReleaseAsync(holder, reference, rows);
            }
        }
    }

    private async Task RefuseIfNeededAsync(ResourceModel holder, Reference reference, bool? force)
    {
        var canClear = reference.Own.IsNullable;
        if (canClear && force == true)
        {
            return;
        }

        var others = holder.Visible(withDeleted: !canClear).WithIds(reference.Own, _ids);
        others = holder == resource ? others.WithIds(holder.Key, _ids, expected: false) : others;

        if (await work.Queries.CountAsync(others) is > 0 and var count)
        {
            throw Refusal(holder, reference, count, force);
        }
    }

    private bool IsLeaving(ResourceModel holder, Row row) => holder == resource && _ids.Contains(holder.IdOf(row));

    private ApiException Refusal(ResourceModel holder, Reference reference, long count, bool? force)
    {
        var canClear = reference.Own.IsNullable;
        var what = _ids.Count == 1 ? resource.Describe(_ids[0]) : "these rows";
        var remedy =
            canClear && force is not null ? ", or set force=true"
            : !canClear && holder.DeleteTime is not null ? ", and purge those that are deleted"
            : "";
        return new ApiException(
            ErrorReason.StillReferenced,
            $"Cannot delete {what}: it is the {reference.Name} of {count} {holder.Flat.Noun} {(count == 1 ? "row" : "rows")}. Move or delete them first{remedy}."
        );
    }

    private async Task ReleaseAsync(ResourceModel holder, Reference reference, List<Row> rows)
    {
        var areMembers =
            holder.DeleteTime is not null
            && resource.Relations.Any(relation =>
                relation.Reference == reference && !relation.LeadsToParent && relation.Navigation.IsCollection
            );
        await work.LoadRelatedAsync(holder, rows);
        var writes = new List<RowWrite>();
        foreach (var row in rows)
        {
            // A row that is leaving too has been put to the rules as that.
            var isLeaving = IsLeaving(holder, row);
            var kind = areMembers && !isLeaving && !holder.IsDeleted(row) ? WriteKind.Delete : WriteKind.Update;
            if (!isLeaving)
            {
                writes.Add(await work.BeginOnAsync(holder, row, kind) with { IsReleased = true });
            }

            var entry = work.Unit.Context.Entry(row.Entity);
            foreach (var column in reference.Own.Columns.Where(column => column.IsNullable))
            {
                entry.Property(column.Name).CurrentValue = null;
            }

            if (kind == WriteKind.Delete)
            {
                entry.State = EntityState.Deleted;
            }
        }

        await work.SaveAsync(writes);
        writes.ForEach(write => work.Unit.Forget(write.Entity));
    }

    /// <summary>It goes on by id, so it ends even if a hook puts a reference back.</summary>
    private async Task<List<Row>> NextAsync(ResourceModel holder, Reference reference, RowId? last)
    {
        var arguments = new QueryArguments();
        var refers = reference.Own.IsAmong(_ids, arguments);
        var after = last?.Parts.Select(arguments.Add).ToList();
        var rows = work.Queries.Run(
            $"referring {holder.Flat.Descriptor.FullName} {refers.Shape} {after?[0]}",
            arguments,
            values =>
            {
                var referring = holder.Visible(withDeleted: true).Where(refers, values);
                var plan = new KeysetPlan(
                    holder,
                    work.Queries.Dialect,
                    Ordering.Of(holder, query: null),
                    after?.Select(slot => values[slot]).ToArray()
                );
                return plan.Page(referring, referring, Expression.Constant(Chunk)).Tracked();
            }
        );
        return (await rows.ToListAsync(work.Unit.CancellationToken)).ConvertAll(entity => new Row(
            entity,
            work.Unit.Context
        ));
    }
}
