using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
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
    public async Task<RowWrite> BeginAsync(ResourceModel resource, RowId id, WriteKind kind)
    {
        await LockAsync(resource, [id], kind);
        var withDeleted = kind is WriteKind.Undelete or WriteKind.Purge;
        var row = await queries.GetAsync(resource, id, withDeleted, tracked: true);
        await LoadRelatedAsync(resource, [row]);
        return await BeginOnAsync(resource, row, kind);
    }

    /// <summary>
    /// Keeps other writes from these rows. An etag does that for nothing, by failing the save, but it covers only the
    /// row itself: not those nested in the answer, nor those that come to refer to a row that is being removed.
    /// </summary>
    public async ValueTask LockAsync(ResourceModel resource, List<RowId> ids, WriteKind kind)
    {
        var removes = kind == WriteKind.Purge || (kind == WriteKind.Delete && resource.DeleteTime is null);
        var values = ids.ConvertAll(id => id.Parts);
        if (resource.Etag is null || resource.Nests || (removes && resource.CanBeReferredTo))
        {
            await RowLocks.LockAsync(unit, resource.Key.Columns, values, againstReferences: removes);
        }

        foreach (var (_, reference) in resource.Referrers.Where(referrer => removes && referrer.Resource.Etag is null))
        {
            await RowLocks.LockAsync(unit, reference.Own.Columns, values, againstReferences: false);
        }
    }

    /// <summary>Completes rows that a tracking query has read, in a fixed number of queries.</summary>
    public async ValueTask LoadRelatedAsync(ResourceModel resource, IReadOnlyCollection<Row> rows)
    {
        foreach (var row in rows)
        {
            await unit.AdoptAsync(row.Entity);
        }

        if (resource.HasAutoIncludes)
        {
            await new Navigations(unit, queries).IncludeAsync(resource, rows);
        }

        if (resource.Options.ReadsRows)
        {
            await new Navigations(unit, queries).LoadParentsAsync(rows.Select(row => row.Entity));
        }
    }

    /// <summary>The same as <see cref="BeginAsync"/> for a row that <see cref="LoadRelatedAsync"/> has completed.</summary>
    public async ValueTask<RowWrite> BeginOnAsync(ResourceModel resource, Row row, WriteKind kind)
    {
        var write = new RowWrite(resource, row, kind)
        {
            Before = resource.Options.Rules is null ? null : CopyOf(resource, row),
        };
        await Checks.AllowAsItWasAsync(write);
        return write;
    }

    /// <summary>Saves the rows that a request has values for, with their links. Their ids have been checked.</summary>
    /// <param name="writes">The rows, as they would be.</param>
    /// <param name="findings">What their values were found to need.</param>
    /// <param name="replace">Changes a row's class, once the rules have allowed that.</param>
    public async Task SaveAsync(List<RowWrite> writes, Findings findings, Func<Task>? replace = null)
    {
        var links = await LinkChanges.PlanAsync(this, findings);
        if (replace is null)
        {
            links.Apply();
        }

        async Task ReplaceAsync()
        {
            await replace();
            links.Apply();
        }

        await SaveAsync(
            links.Others.Count == 0 ? writes : [.. writes, .. links.Others],
            replace is null ? null : ReplaceAsync,
            findings
        );
        await this.CheckSavedAsync(findings);
        await this.ValidateSavedAsync(findings);
    }

    /// <summary>Saves these rows, with all that the rules do and check before and after.</summary>
    public Task SaveAsync(List<RowWrite> writes) => SaveAsync(writes, beforeSave: null, findings: null);

    /// <summary>What the next read of a saved row would return.</summary>
    public async Task<IMessage> AnswerAsync(ResourceModel resource, Row row) =>
        (await AnswerAllAsync(resource, [row]))[0];

    public async Task<List<IMessage>> AnswerAllAsync(ResourceModel resource, List<Row> rows)
    {
        if (resource.Reads.MayDifferFrom(rows))
        {
            var stored = await queries.FindAllAsync(resource, rows.Select(resource.IdOf));
            rows = rows.ConvertAll(row => stored.GetValueOrDefault(resource.IdOf(row), row));
        }

        return await Nester.ToFullMessagesAsync(resource, rows);
    }

    private object CopyOf(ResourceModel resource, Row row)
    {
        var copy = new Row(unit.Context.Entry(row.Entity).OriginalValues.ToObject());
        foreach (var owned in resource.ClassOf(row).Factory.Members.Where(member => member.Mapped is INavigation))
        {
            owned.Set(copy, Factory.CopyOf(owned, row));
        }

        return copy.Entity;
    }

    private async Task SaveAsync(List<RowWrite> writes, Func<Task>? beforeSave, Findings? findings)
    {
        var ruled = writes.FindAll(write => write.Resource.Options.Rules is not null);
        await Checks.AllowAsTheyWouldBeAsync(ruled);
        if (queries.Dialect.AlwaysScans)
        {
            await this.CheckIndexesAsync(writes);
        }
        if (beforeSave is not null)
        {
            await beforeSave();
        }

        if (unit.CommitsOnSave)
        {
            // A stored value that no answer can show must fail the write while that can still be done.
            writes
                .FindAll(write => write.Kind != WriteKind.Create)
                .ForEach(write => write.Resource.ToMessage(write.Row, write.Resource.Full));
        }

        Versions.Move(unit.Context, writes, hasChanged: beforeSave is not null);
        var zeros = findings?.Zeros.FindAll(zero => zero.Value.Equals(zero.Member.Get(zero.Row))) ?? [];
        var onlyAdds = ruled.Count == 0 && findings?.Links.Count == 0 && writes is [{ Kind: WriteKind.Create }, ..];
        try
        {
            await (onlyAdds ? unit.SaveAddedAsync() : unit.SaveAsync());

            // EF has no way to insert such a value, so it follows in the same transaction.
            if (zeros.Exists(zero => !zero.Value.Equals(zero.Member.Get(zero.Row))))
            {
                zeros.ForEach(zero => zero.Member.Set(zero.Row, zero.Value));
                await unit.SaveAsync();
            }
        }
        catch (DbUpdateException error)
        {
            DatabaseFaults.Word(
                error,
                DatabaseFaults.IsDuplicate(error)
                    ? Duplicates.Explain(error, writes)
                    : References.ExplainMissing(findings)
            );
            throw;
        }

        if (ruled.Count > 0)
        {
            await Checks.ConfirmAsync(ruled);
        }
    }
}
