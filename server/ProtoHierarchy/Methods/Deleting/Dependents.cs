using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>
/// Adds to the change set each served row that would go or change with rows that go for good. So neither the database nor
/// EF touches one behind the caller's back.
/// </summary>
/// <param name="resource">What the caller deletes.</param>
/// <param name="loader">Loads those rows.</param>
/// <param name="changes">Has the rows that the caller deletes.</param>
/// <param name="refusals">Words what stops the delete.</param>
internal sealed class Dependents(ResourceModel resource, RowLoader loader, ChangeSet changes, DeleteRefusals refusals)
    : DependentWalk(loader.Session.Queries, resource)
{
    private readonly List<RowId> _asked = changes.Rows.ConvertAll(write => write.Id);
    private readonly Dictionary<(IEntityType Root, RowId Id), RowWrite> _writes = [];
    private int _reached;

    public Task AddAsync()
    {
        changes.Rows.ForEach(write => _writes[(Resource.Entity, write.Id)] = write);
        return WalkAsync(_asked);
    }

    protected override async Task UnlinkAsync(IEntityType type, RowId[] ids)
    {
        if (await LeavingLinks.AreKeptAsync(Queries, type, ids))
        {
            throw refusals.Unchangeable();
        }

        await LeavingLinks.TrackAsync(Queries, type, ids);
    }

    protected override async Task TakeAsync(Step step)
    {
        var (reference, type) = (step.Reference, step.Type);
        if (type.IsOwned())
        {
            await RefuseOwnersAsync(step);
            return;
        }

        await RowLocks.LockAsync(
            Queries.Unit,
            reference.Own,
            step.Values,
            againstReferences: step.OnDelete == OnDelete.Cascade
        );
        var all = await IdsAsync(step.Among(type.All().Unfiltered()), type);
        var others = all.FindAll(id => !IsLeaving(type, id));
        if (step.OnDelete == OnDelete.Release)
        {
            all.Except(others).ToList().ForEach(id => _writes[(type.GetRootType(), id)].Released.Add(reference.Own));
        }

        if (others.Count > 0)
        {
            await (step.Holder is null ? PassThroughAsync(step, others) : ChangeAsync(step, step.Holder, others));
        }
    }

    /// <summary>The rows that hold an object of an owned type for which the test is true.</summary>
    private static Expression OwnersOf(IEntityType type, Func<Expression, Expression> test) =>
        type.FindOwnership()?.PrincipalToDependent is { } owned
            ? OwnersOf(owned.DeclaringEntityType, owner =>
                Member.Of(owned).Access(owner) is var value && owned.IsCollection
                    ? value.HasAny(test)
                    : Expression.AndAlso(value.IsNotNull(), test(value))
            )
            : type.All().Where(test);

    private static WriteKind KindOf(Step step, ResourceModel holder, Row row)
    {
        if (step.OnDelete == OnDelete.Cascade)
        {
            return holder.IsSoftDeleted ? WriteKind.Purge : WriteKind.Delete;
        }

        return step.DeletesSoftly && !holder.IsDeleted(row) ? WriteKind.Delete : WriteKind.Update;
    }

    /// <summary>A reference in a value object is never cleared.</summary>
    private async Task RefuseOwnersAsync(Step step)
    {
        var (arguments, type) = (new QueryArguments(), DependentKeys.OwnerOf(step.Type));
        var refers = step.Reference.Own.IsAmong(step.Values, arguments);
        var owners = await IdsAsync(
            OwnersOf(step.Type, part => refers.Build(part, arguments.Captured())).Unfiltered(),
            type
        );
        if (owners.Exists(id => !IsLeaving(type, id)))
        {
            throw refusals.Unchangeable();
        }
    }

    /// <summary>Rows that are not served are left to the database, unless a served one beyond them changes.</summary>
    private Task PassThroughAsync(Step step, List<RowId> ids)
    {
        var keep = new Lazy<Task>(async () =>
        {
            await step.Keep();
            changes.Cascaded.AddRange(await Queries.ListAsync(step.Among(step.Type.All().Unfiltered()).Tracked()));
        });
        Count(ids);
        return FollowAsync(step.Type, ids, () => keep.Value);
    }

    private async Task ChangeAsync(Step step, ResourceModel holder, List<RowId> ids)
    {
        var (key, fields) = (step.Reference.ForeignKey, await Queries.Access.FieldsOfAsync(holder));
        if (
            await Queries.Access.IsClosedAsync(holder)
            || (step.OnDelete == OnDelete.Release ? fields.Locks(key) : fields.Hides(key))
        )
        {
            throw refusals.Unchangeable();
        }

        // A row that is deleted softly loses a reference without force, since it would be of no use to keep.
        if (!refusals.IsForced || step.OnDelete == OnDelete.Restrict)
        {
            var visible = await IdsAsync(
                step.Among(holder.Visible(withDeleted: step.OnDelete != OnDelete.Release)),
                holder.Entity
            );
            if (visible.Exists(id => !IsLeaving(holder.Entity, id)))
            {
                throw refusals.Referenced(await DeleteSurvey.RunAsync(Queries, Resource, _asked));
            }
        }

        Count(ids);
        var found = await Queries.FindAllAsync(holder, ids, withDeleted: true, tracked: true);
        if (found.Count < ids.Count)
        {
            await RefuseUnseenAsync(step, holder, [.. ids.Except(found.Keys)]);
        }

        await loader.CompleteAsync(holder, found.Values);
        foreach (var (id, row) in found)
        {
            await step.Keep();
            if (!_writes.TryGetValue((holder.Entity, id), out var write))
            {
                write = _writes[(holder.Entity, id)] = await loader.AddAsync(holder, row, KindOf(step, holder, row));
                write.IsSideEffect = true;
            }

            write.Released.AddRange(step.OnDelete == OnDelete.Release ? [step.Reference.Own] : []);
        }

        if (step.OnDelete == OnDelete.Cascade)
        {
            await FollowAsync(holder.Entity, [.. found.Keys]);
        }
    }

    /// <summary>Rows that only a query filter hides come to no harm if a save hook keeps what they refer to, as its own soft delete does.</summary>
    private async Task RefuseUnseenAsync(Step step, ResourceModel holder, List<RowId> unseen)
    {
        if (
            (await IdsAsync(step.Among(holder.Entity.All().WithDeleted(holder.IsSoftDeleted)), holder.Entity))
                .Intersect(unseen)
                .Any()
        )
        {
            throw refusals.Unchangeable();
        }

        var principals = step
            .Reference.ForeignKey.PrincipalEntityType.All()
            .Unfiltered()
            .WithIds(step.Reference.Principal, step.Values);
        var before = await Queries.CountAsync(principals);
        changes.IfStillReferenced = refusals.Unchangeable();
        changes.Validation.AfterSave.Add(async _ =>
        {
            if (await Queries.CountAsync(principals) < before)
            {
                throw refusals.Unchangeable();
            }
        });
    }

    private void Count(List<RowId> ids) =>
        _reached = _reached + ids.Count <= Limits.Dependents ? _reached + ids.Count : throw refusals.TooMany();
}
