using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>The steps that methods are made of, in one unit of work and under the caller's rules.</summary>
internal sealed class Work(UnitOfWork unit, Queries queries, CallerRules rules, bool isFlat)
{
    public UnitOfWork Unit => unit;

    public Queries Queries => queries;

    public bool IsFlat => isFlat;

    public Nester Nester => new(queries, isFlat);

    private RuleChecks Checks => new(unit, queries, rules);

    /// <summary>Reads a row to write it: NOT_FOUND if the caller cannot see it, and refused if it may not write it.</summary>
    public async Task<RowWrite> BeginAsync(ResourceModel resource, object id, WriteKind kind)
    {
        await LockAsync(resource, [id], kind);
        var withDeleted = kind is WriteKind.Undelete or WriteKind.Purge;
        var entity = await queries.GetAsync(resource, id, withDeleted, tracked: true);
        await LoadRelatedAsync(resource, [entity]);
        return await BeginOnAsync(resource, entity, kind);
    }

    /// <summary>
    /// Keeps other writes from these rows. An etag does that for nothing, by failing the save, but it covers only the
    /// row itself: not those nested in the answer, nor those that come to refer to a row that is being removed.
    /// </summary>
    public async ValueTask LockAsync(ResourceModel resource, List<object> ids, WriteKind kind)
    {
        var removes = kind == WriteKind.Purge || (kind == WriteKind.Delete && resource.DeleteTime is null);
        if (resource.Etag is null || resource.Nests || (removes && resource.CanBeReferredTo))
        {
            await RowLocks.LockAsync(unit, resource.Key.Property, ids, againstReferences: removes);
        }

        foreach (var (_, field) in resource.Referrers.Where(referrer => removes && referrer.Resource.Etag is null))
        {
            await RowLocks.LockAsync(unit, field.Property, ids, againstReferences: false);
        }
    }

    /// <summary>Completes entities that a tracking query has read, in a fixed number of queries.</summary>
    public async ValueTask LoadRelatedAsync(ResourceModel resource, IReadOnlyCollection<object> entities)
    {
        if (resource.HasAutoIncludes)
        {
            await new Navigations(unit, queries).IncludeAsync(resource, entities);
        }

        if (resource.Options.ReadsRows)
        {
            await new Navigations(unit, queries).LoadParentsAsync(entities);
        }
    }

    /// <summary>The same as <see cref="BeginAsync"/> for an entity that <see cref="LoadRelatedAsync"/> has completed.</summary>
    public async ValueTask<RowWrite> BeginOnAsync(ResourceModel resource, object entity, WriteKind kind)
    {
        await unit.AdoptAsync(entity);
        var before = resource.Options.Rules is null ? null : unit.Context.Entry(entity).OriginalValues.ToObject();
        var write = new RowWrite(resource, new(kind, entity, before));
        await Checks.AllowAsItWasAsync(write);
        return write;
    }

    /// <summary>Saves these rows, with all that the rules do and check before and after.</summary>
    /// <param name="writes">The rows, as they would be.</param>
    /// <param name="beforeSave">Runs once the rules have allowed them.</param>
    public async Task SaveAsync(List<RowWrite> writes, Func<Task>? beforeSave = null)
    {
        var ruled = writes.FindAll(write => write.Resource.Options.Rules is not null);
        await Checks.AllowAsTheyWouldBeAsync(ruled);
        if (beforeSave is not null)
        {
            await beforeSave();
        }

        var onlyAdds = ruled.Count == 0 && writes is [{ Change.Kind: WriteKind.Create }, ..];
        await (onlyAdds ? unit.SaveAddedAsync() : unit.SaveAsync());
        await Checks.ConfirmAsync(ruled);
    }

    /// <summary>What the next read of a saved entity would return.</summary>
    public async Task<IMessage> AnswerAsync(ResourceModel resource, object entity) =>
        (await AnswerAllAsync(resource, [entity]))[0];

    public async Task<List<IMessage>> AnswerAllAsync(ResourceModel resource, List<object> entities)
    {
        if (resource.IsRoundedByStore)
        {
            var stored = await queries.FindAllAsync(resource, entities.Select(entity => resource.Key.Get(entity)!));
            entities = entities.ConvertAll(entity => stored.GetValueOrDefault(resource.Key.Get(entity)!, entity));
        }

        return await Nester.ToFullMessagesAsync(resource, entities);
    }
}
