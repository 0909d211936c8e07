using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace ProtoHierarchy;

/// <summary>
/// Deals with the rows that refer to some that are about to go for good. Live ones stop the delete unless it is
/// forced. They all lose the reference, and those nested in the deleted row are soft-deleted if they can be.
/// </summary>
internal sealed class ReferrerRelease(
    ResourceModel resource,
    QueryRunner queries,
    DbContext context,
    List<object> leaving
)
{
    private const int Chunk = 500;

    private readonly HashSet<object> _leaving = new(leaving, ReferenceEqualityComparer.Instance);

    public async Task RunAsync(Call call, CancellationToken cancellationToken)
    {
        var ids = leaving.ConvertAll(entity => resource.Key.Get(entity)!);
        foreach (var (holder, field) in resource.Referrers)
        {
            await RefuseIfNeededAsync(call, holder, field, ids, cancellationToken);
        }

        foreach (var (holder, field) in resource.Referrers.Where(referrer => referrer.Field.Property.IsNullable))
        {
            var isMember =
                holder.DeleteTime is not null
                && resource.Relations.Exists(relation =>
                    relation.ForeignKey == field && relation.Navigation.IsCollection
                );
            while (await NextAsync(holder, field, ids, cancellationToken) is { Count: > 0 } rows)
            {
                foreach (var row in rows)
                {
                    row.Property(field.Property).CurrentValue = null;
                    if (isMember && !holder.IsDeleted(row.Entity) && !_leaving.Contains(row.Entity))
                    {
                        row.State = EntityState.Deleted;
                    }
                }

                await context.SaveChangesAsync(cancellationToken);
                rows.FindAll(row => !_leaving.Contains(row.Entity)).ForEach(row => row.State = EntityState.Detached);
            }
        }
    }

    private static Expression Referring(ResourceModel holder, FieldModel field, Expression ids, bool withDeleted) =>
        holder.Entity.All().WithDeleted(withDeleted).Where(row => field.WhenOwner(row, Refers(field.Access(row), ids)));

    private static Expression Refers(Expression key, Expression ids) =>
        key.CanBeNull() ? Expression.AndAlso(key.IsNotNull(), key.IsIn(ids)) : key.IsIn(ids);

    private async Task RefuseIfNeededAsync(
        Call call,
        ResourceModel holder,
        FieldModel field,
        List<object> ids,
        CancellationToken cancellationToken
    )
    {
        var canClear = field.Property.IsNullable;
        if (canClear && call.Flag("force"))
        {
            return;
        }

        var arguments = new QueryArguments();
        arguments.AddAll(ids);
        var list = arguments.Captured()[0];
        var others = Referring(holder, field, list, withDeleted: !canClear);
        others = holder == resource ? others.Where(row => Expression.Not(holder.Key.Access(row).IsIn(list))) : others;
        if (await QueryRunner.CountAsync(context, others, cancellationToken) is > 0 and var count)
        {
            var what = ids.Count == 1 ? resource.Describe(ids[0]) : "these rows";
            var force =
                canClear && call.Field("force") is not null ? ", or set force=true"
                : !canClear && holder.DeleteTime is not null ? ", and purge those that are deleted"
                : "";
            throw new ApiException(
                ErrorReason.StillReferenced,
                $"Cannot delete {what}: it is the {field.Name} of {count} {holder.Flat.Noun} {(count == 1 ? "row" : "rows")}. Move or delete them first{force}."
            );
        }
    }

    private async Task<List<EntityEntry>> NextAsync(
        ResourceModel holder,
        FieldModel field,
        List<object> ids,
        CancellationToken cancellationToken
    )
    {
        var arguments = new QueryArguments();
        var list = arguments.AddAll(ids);
        var rows = queries.Run(context, $"referring {field.Flat.Descriptor.FullName}", arguments, values =>
            Referring(holder, field, values[list], withDeleted: true)
                .Sort(holder.Key.Access, descending: false, first: true)
                .Apply("Take", Expression.Constant(Chunk))
                .Tracked()
        );
        return (await rows.ToListAsync(cancellationToken)).ConvertAll(context.Entry);
    }
}
