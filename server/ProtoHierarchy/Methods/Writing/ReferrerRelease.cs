using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>
/// Deals with the rows that the caller can see and that refer to some that are about to go for good. Live ones stop
/// the delete unless it is forced. They all lose the reference, and those nested in the deleted row are soft-deleted if
/// they can be. Each such write is put to its own resource's rules.
/// </summary>
internal sealed class ReferrerRelease(ResourceModel resource, Work work, List<RowWrite> leaving)
{
    private const int Chunk = 500;

    private readonly List<object> _ids = leaving.ConvertAll(write => write.Id);

    /// <param name="force">Null if the caller has no way to ask.</param>
    public async Task RunAsync(bool? force)
    {
        foreach (var (holder, field) in resource.Referrers)
        {
            await RefuseIfNeededAsync(holder, field, force);
        }

        foreach (var (holder, field) in resource.Referrers.Where(referrer => referrer.Field.Property.IsNullable))
        {
            object? last = null;
            while (await NextAsync(holder, field, last) is [.., var end] rows)
            {
                // One that was deleted when they were counted may have been restored since.
                if (
                    force != true
                    && rows.Count(row => !holder.IsDeleted(row) && !IsLeaving(holder, row)) is > 0 and var live
                )
                {
                    throw Refusal(holder, field, live, force);
                }

                last = holder.Key.Get(end);
                await ReleaseAsync(holder, field, rows);
            }
        }
    }

    private static Expression Referring(ResourceModel holder, FieldModel field, Expression ids, bool withDeleted) =>
        holder.Visible(withDeleted).Where(row => field.Refers(row, ids));

    private async Task RefuseIfNeededAsync(ResourceModel holder, FieldModel field, bool? force)
    {
        var canClear = field.Property.IsNullable;
        if (canClear && force == true)
        {
            return;
        }

        var list = QueryArguments.CapturedList(_ids);
        var others = Referring(holder, field, list, withDeleted: !canClear);
        others = holder == resource ? others.Where(row => Expression.Not(holder.Key.Access(row).IsIn(list))) : others;
        if (await work.Queries.CountAsync(others) is > 0 and var count)
        {
            throw Refusal(holder, field, count, force);
        }
    }

    private bool IsLeaving(ResourceModel holder, object row) =>
        holder == resource && _ids.Contains(holder.Key.Get(row)!);

    private ApiException Refusal(ResourceModel holder, FieldModel field, long count, bool? force)
    {
        var canClear = field.Property.IsNullable;
        var what = _ids.Count == 1 ? resource.Describe(_ids[0]) : "these rows";
        var remedy =
            canClear && force is not null ? ", or set force=true"
            : !canClear && holder.DeleteTime is not null ? ", and purge those that are deleted"
            : "";
        return new ApiException(
            ErrorReason.StillReferenced,
            $"Cannot delete {what}: it is the {field.Name} of {count} {holder.Flat.Noun} {(count == 1 ? "row" : "rows")}. Move or delete them first{remedy}."
        );
    }

    private async Task ReleaseAsync(ResourceModel holder, FieldModel field, List<object> rows)
    {
        var areMembers =
            holder.DeleteTime is not null
            && resource.Relations.Any(relation => relation.ForeignKey == field && relation.IsCollection);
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

            var entry = work.Unit.Context.Entry(row);
            entry.Property(field.Property.Name).CurrentValue = null;
            if (kind == WriteKind.Delete)
            {
                entry.State = EntityState.Deleted;
            }
        }

        await work.SaveAsync(writes);
        writes.ForEach(write => work.Unit.Forget(write.Entity));
    }

    /// <summary>It goes on by id, so it ends even if a hook puts a reference back.</summary>
    private async Task<List<object>> NextAsync(ResourceModel holder, FieldModel field, object? last)
    {
        var arguments = new QueryArguments();
        var list = arguments.AddAll(_ids);
        var after = last is null ? -1 : arguments.Add(last);
        var rows = work.Queries.Run($"referring {field.Flat.Descriptor.FullName} {after}", arguments, values =>
            Referring(holder, field, values[list], withDeleted: true)
                .Where(row =>
                    after < 0
                        ? Expression.Constant(true)
                        : Expression.GreaterThan(holder.Key.Access(row), values[after])
                )
                .Sort(holder.Key.Access, descending: false, first: true)
                .Apply("Take", Expression.Constant(Chunk))
                .Tracked()
        );
        return await rows.ToListAsync(work.Unit.CancellationToken);
    }
}
