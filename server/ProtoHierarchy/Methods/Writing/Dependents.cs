using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>
/// Follows every foreign key from rows that go for good, through rows that are not served too, and adds to the change set
/// each served row that would go or change with them. So neither the database nor EF touches one behind the caller's back.
/// </summary>
/// <param name="loader">Loads those rows.</param>
/// <param name="changes">Has the rows that the caller deletes.</param>
/// <param name="refusals">Words what stops the delete.</param>
internal sealed class Dependents(RowLoader loader, ChangeSet changes, DeleteRefusals refusals)
{
    private readonly Queries _queries = loader.Session.Queries;
    private readonly HashSet<(IEntityType Root, RowId Id)> _leaving = [];
    private readonly Dictionary<(IEntityType Root, RowId Id), RowWrite> _writes = [];

    /// <summary>The keys that do not cascade. They wait until it is known which of their rows go anyway.</summary>
    private readonly List<Step> _later = [];
    private readonly string _package = changes.Rows.FirstOrDefault()?.Resource.Package ?? "";
    private int _reached;

    private enum Effect
    {
        Release,
        Cascade,
        Restrict,
    }

    /// <summary>The foreign keys that hold its ids, and by which a delete can reach a served row.</summary>
    public static IEnumerable<Key> DirectKeysOf(ResourceModel resource, HierarchyModel model) =>
        KeysTo(resource.Entity, model)
            .Where(key => key.PrincipalKey.IsPrimaryKey() && !key.DeclaringEntityType.IsOwned())
            .Select(Key.Of);

    public async Task AddAsync(ResourceModel resource)
    {
        changes.Rows.ForEach(write => _writes[(resource.Entity, write.Id)] = write);
        await FollowAsync(resource.Entity, changes.Rows.ConvertAll(write => write.Id), keep: () => Task.CompletedTask);
        foreach (var step in _later.OrderByDescending(step => step.IsOfMembers))
        {
            await TakeAsync(step);
        }
    }

    private static IEnumerable<IForeignKey> KeysTo(
        IEntityType type,
        HierarchyModel model,
        HashSet<IForeignKey>? seen = null
    ) =>
        type.GetDerivedTypesInclusive()
            .SelectMany(derived => derived.GetReferencingForeignKeys())
            .Distinct()
            .Where(key => !key.IsOwnership && !key.IsBaseLinking() && LeadsToServed(key, model, seen ?? []));

    private static bool LeadsToServed(IForeignKey key, HierarchyModel model, HashSet<IForeignKey> seen) =>
        model.Find(OwnerOf(key.DeclaringEntityType)) is not null
        || (Cascades(key) && seen.Add(key) && KeysTo(key.DeclaringEntityType, model, seen).Any());

    private static IEntityType OwnerOf(IEntityType type) =>
        type.FindOwnership() is { } ownership ? OwnerOf(ownership.PrincipalEntityType) : type;

    private static bool Cascades(IForeignKey key) =>
        key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade;

    /// <summary>A reference that the API has is cleared if it can be. Any other follows the model.</summary>
    private static Effect EffectOf(Reference reference, ResourceModel? holder)
    {
        var key = reference.ForeignKey;
        var isShown =
            reference.Field is not null || holder?.Parents.Any(parent => parent.Reference == reference) == true;
        return !key.IsRequired
            && (isShown || key.DeleteBehavior is DeleteBehavior.SetNull or DeleteBehavior.ClientSetNull)
                ? Effect.Release
            : Cascades(key) ? Effect.Cascade
            : Effect.Restrict;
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

    /// <param name="type">Of rows that go.</param>
    /// <param name="ids">Theirs.</param>
    /// <param name="keep">Puts the rows on the way to them into the change set, so that EF knows in which order to save.</param>
    private async Task FollowAsync(IEntityType type, List<RowId> ids, Func<Task> keep)
    {
        _leaving.UnionWith(ids.Select(id => (type.GetRootType(), id)));
        var primary = Key.Of(type.FindPrimaryKey()!, type);
        foreach (var chunk in ids.Chunk(Limits.PageSize))
        {
            var rows = type.All().Unfiltered().WithIds(primary, chunk);
            if (await LeavingLinks.AreKeptAsync(_queries, type, chunk))
            {
                throw refusals.Unchangeable();
            }

            await LeavingLinks.TrackAsync(_queries, type, chunk);
            foreach (var key in KeysTo(type, _queries.Model))
            {
                var holder = _queries.Model.Find(key.DeclaringEntityType, _package);
                var reference = holder?.References.First(own => own.ForeignKey == key) ?? new Reference(key);
                var values = key.PrincipalKey.IsPrimaryKey()
                    ? [.. chunk]
                    : await _queries.ListIdsAsync(rows.OfType(reference.Principal.Owner), reference.Principal);
                var step = new Step(reference, holder, EffectOf(reference, holder), values, keep);
                if (step.Effect == Effect.Cascade)
                {
                    await TakeAsync(step);
                }
                else
                {
                    _later.Add(step);
                }
            }
        }
    }

    private async Task TakeAsync(Step step)
    {
        var (reference, type) = (step.Reference, step.Reference.ForeignKey.DeclaringEntityType);
        if (step.Values.Count == 0)
        {
            return;
        }

        if (type.IsOwned())
        {
            var arguments = new QueryArguments();
            var refers = reference.Own.IsAmong(step.Values, arguments);
            var owners = await IdsAsync(
                OwnersOf(type, part => refers.Build(part, arguments.Captured())).Unfiltered(),
                OwnerOf(type)
            );
            if (owners.Exists(id => !IsLeaving(OwnerOf(type), id)))
            {
                throw refusals.Unchangeable();
            }

            return;
        }

        await RowLocks.LockAsync(
            _queries.Unit,
            reference.Own,
            step.Values,
            againstReferences: step.Effect == Effect.Cascade
        );
        var all = await IdsAsync(step.Among(type.All().Unfiltered()), type);
        var others = all.FindAll(id => !IsLeaving(type, id));
        if (step.Effect == Effect.Release)
        {
            all.Except(others).ToList().ForEach(id => _writes[(type.GetRootType(), id)].Released.Add(reference.Own));
        }

        if (others.Count > 0)
        {
            await (step.Holder is null ? PassThroughAsync(step, others) : ChangeAsync(step, step.Holder, others));
        }
    }

    /// <summary>Rows that are not served are left to the database, unless a served one beyond them changes.</summary>
    private Task PassThroughAsync(Step step, List<RowId> ids)
    {
        var type = step.Reference.ForeignKey.DeclaringEntityType;
        var keep = new Lazy<Task>(async () =>
        {
            await step.Keep();
            changes.Cascaded.AddRange(await _queries.ListAsync(step.Among(type.All().Unfiltered()).Tracked()));
        });
        Count(ids);
        return FollowAsync(type, ids, () => keep.Value);
    }

    private async Task ChangeAsync(Step step, ResourceModel holder, List<RowId> ids)
    {
        var (key, fields) = (step.Reference.ForeignKey, await _queries.Access.FieldsOfAsync(holder));
        if (
            await _queries.Access.IsClosedAsync(holder)
            || (step.Effect == Effect.Release ? fields.Locks(key) : fields.Hides(key))
        )
        {
            throw refusals.Unchangeable();
        }

        // A row that is deleted softly loses a reference without force, since it would be of no use to keep.
        if (!refusals.IsForced || step.Effect == Effect.Restrict)
        {
            var visible = await IdsAsync(
                step.Among(holder.Visible(withDeleted: step.Effect != Effect.Release)),
                holder.Entity
            );
            if (visible.Count(id => !IsLeaving(holder.Entity, id)) is > 0 and var count)
            {
                throw refusals.Referenced(holder, step.Reference, count, canBeForced: step.Effect != Effect.Restrict);
            }
        }

        Count(ids);
        var found = await _queries.FindAllAsync(holder, ids, withDeleted: true, tracked: true);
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

            write.Released.AddRange(step.Effect == Effect.Release ? [step.Reference.Own] : []);
        }

        if (step.Effect == Effect.Cascade)
        {
            await FollowAsync(holder.Entity, [.. found.Keys], keep: () => Task.CompletedTask);
        }
    }

    /// <summary>A row that is nested in the deleted one goes with it, if it can be restored.</summary>
    private static WriteKind KindOf(Step step, ResourceModel holder, Row row)
    {
        if (step.Effect == Effect.Cascade)
        {
            return holder.IsSoftDeleted ? WriteKind.Purge : WriteKind.Delete;
        }

        return step.IsOfMembers && holder.IsSoftDeleted && !holder.IsDeleted(row) ? WriteKind.Delete : WriteKind.Update;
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
        var before = await _queries.CountAsync(principals);
        changes.IfStillReferenced = refusals.Unchangeable();
        changes.Validation.AfterSave.Add(async _ =>
        {
            if (await _queries.CountAsync(principals) < before)
            {
                throw refusals.Unchangeable();
            }
        });
    }

    private bool IsLeaving(IEntityType type, RowId id) => _leaving.Contains((type.GetRootType(), id));

    private void Count(List<RowId> ids) =>
        _reached = _reached + ids.Count <= Limits.Dependents ? _reached + ids.Count : throw refusals.TooMany();

    /// <summary>No more than it takes to tell that there are too many.</summary>
    private Task<List<RowId>> IdsAsync(Expression rows, IEntityType type)
    {
        var key = Key.Of(type.FindPrimaryKey()!, type);
        return _queries.ListIdsAsync(
            rows.SortedBy(key, _queries.Dialect)
                .Apply("Take", Expression.Constant(Limits.Dependents + Limits.BatchSize + 1)),
            key
        );
    }

    /// <summary>The rows that refer, by one foreign key, to any of some that go.</summary>
    private sealed record Step(
        Reference Reference,
        ResourceModel? Holder,
        Effect Effect,
        List<RowId> Values,
        Func<Task> Keep
    )
    {
        /// <summary>Whether they are nested in those as a collection.</summary>
        public bool IsOfMembers =>
            Reference.Target?.Relations.Any(relation =>
                relation.Reference == Reference && relation.Navigation.IsCollection
            ) == true;

        public Expression Among(Expression rows) => rows.WithIds(Reference.Own, Values);
    }
}
