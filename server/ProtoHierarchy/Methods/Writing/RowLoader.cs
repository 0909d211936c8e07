using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Deleting;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Puts stored rows into a change set: locked, whole, and only if the caller may write them as they are.</summary>
internal sealed class RowLoader(Session session, ChangeSet changes)
{
    /// <summary>The target, if it was read as it was locked.</summary>
    private Row? _locked;

    public Session Session => session;

    public async Task LockAsync(ResourceModel resource, Target target)
    {
        await CheckMatchAsync(resource, target);
        await LockAsync(resource, target, target.Rows.ConvertAll(row => row.Id));
    }

    /// <summary>For rows that are locked. NOT_FOUND for one that the caller cannot see.</summary>
    public async Task<Dictionary<RowId, RowWrite>> LoadAsync(ResourceModel resource, Target target)
    {
        var found = await FindAsync(resource, target, target.Rows.ConvertAll(row => row.Id));
        await CompleteAsync(resource, found.Values);
        await session.Queries.ReadExceptionsAsync(resource, found.Values);

        var loaded = new Dictionary<RowId, RowWrite>();
        foreach (var (id, preconditions) in target.Rows)
        {
            if (!found.TryGetValue(id, out var row) || loaded.ContainsKey(id))
            {
                continue;
            }

            if (target.MatchedBy is not null && resource.IsDeleted(row))
            {
                loaded[id] = new(resource, row, target.Kind);
                continue;
            }

            loaded[id] = await AddAsync(resource, row, target.Kind);
            var etag = preconditions.Count == 0 ? "" : await session.Nester.EtagOfAsync(resource, row);
            preconditions.ForEach(precondition => precondition.Check(etag, resource.Describe(resource.IdOf(row))));
        }

        return loaded;
    }

    /// <summary>Gives rows that a tracking query has read what hooks and rules expect, in a fixed number of queries.</summary>
    public async ValueTask CompleteAsync(ResourceModel resource, IReadOnlyCollection<Row> rows)
    {
        foreach (var row in session.Unit.Held is null ? [] : rows)
        {
            await session.Unit.Held!.ReloadAsync(row.Entity, session.Unit.CancellationToken);
        }

        if (resource.HasAutoIncludes)
        {
            await new Navigations(session).IncludeAsync(resource, rows);
        }

        if (resource.Options.ReadsRows)
        {
            await new Navigations(session).LoadParentsAsync(rows.Select(row => row.Entity));
        }
    }

    /// <summary>Adds a row that is locked and complete, before anything has changed it.</summary>
    public async ValueTask<RowWrite> AddAsync(ResourceModel resource, Row row, WriteKind kind)
    {
        var write = new RowWrite(resource, row, kind)
        {
            Before = resource.Options.Rules is null ? null : CopyOf(resource, row),
            Entries = EntriesOf(row),
        };
        changes.Unstored.UnionWith(
            write.Entries.Where(entry => entry.State == EntityState.Detached).Select(entry => entry.Entity)
        );
        await new RuleChecks(session).AllowAsItWasAsync(write);
        changes.Rows.Add(write);
        return write;
    }

    private static bool WithDeleted(Target target) =>
        target is { Kind: WriteKind.Undelete or WriteKind.Purge } or { MatchedBy: not null };

    private static ApiException Missing(ResourceModel resource, Target target, Dictionary<RowId, Row> found)
    {
        var missing = new List<FieldViolation>();
        foreach (var (index, (id, _)) in target.Rows.Index().Where(row => !found.ContainsKey(row.Item.Id)))
        {
            missing.Refuse(
                $"{target.ListedAt}[{index}]",
                $"refers to {resource.Describe(id)}, which does not exist or is already deleted."
            );
        }

        return ApiException.Of(missing, ErrorReason.NotFound);
    }

    /// <summary>What becomes of a row in an upsert tells whether another has its value.</summary>
    private async ValueTask CheckMatchAsync(ResourceModel resource, Target target)
    {
        if (target.MatchedBy is not { } unique)
        {
            return;
        }

        var hidden = (await session.Access.FieldsOfAsync(resource))
            .Limits.Where(limit => limit.Hides)
            .Select(limit => resource.Find(limit.Path[0]));
        if (
            hidden.FirstOrDefault(field => field?.Member.Columns.Intersect(unique.Columns).Any() == true) is { } matched
        )
        {
            throw new ApiException(
                ErrorReason.PermissionDenied,
                $"An upsert matches rows by {matched.Name}, which you may not read."
            );
        }
    }

    private async Task LockAsync(ResourceModel resource, Target target, List<RowId> ids)
    {
        if (target.MatchedBy is { } unique)
        {
            await RowLocks.LockUniqueAsync(session.Unit, unique, ids);
            return;
        }

        if (resource.RemovesForGood(target.Kind))
        {
            await RowLocks.LockForRemovalAsync(
                session.Unit,
                resource.Key,
                ids,
                DependentKeys.DirectlyTo(resource, session.Queries.Model)
            );
            return;
        }

        // A shortcut may try first with no lock: the save of a lone row fails if its version has moved.
        var isGuarded =
            ids.Count == 1 && resource.Version?.Member.Column!.IsConcurrencyToken == true && !resource.Nests;
        if (isGuarded && session.Unit.PendingTransaction is not null)
        {
            return;
        }

        _locked = target.ListedAt is null
            ? await session.Queries.TryLockAsync(resource, ids[0], WithDeleted(target))
            : null;
        await (_locked is null ? RowLocks.LockAsync(session.Unit, resource.Key, ids) : Task.CompletedTask);
    }

    private async Task<Dictionary<RowId, Row>> FindAsync(ResourceModel resource, Target target, List<RowId> ids)
    {
        var withDeleted = WithDeleted(target);
        if (target is { ListedAt: null, MatchedBy: null })
        {
            return new()
            {
                [ids[0]] = _locked ?? await session.Queries.GetAsync(resource, ids[0], withDeleted, tracked: true),
            };
        }

        var found = await session.Queries.FindAllAsync(resource, ids, withDeleted, tracked: true, target.MatchedBy);
        if (target.MatchedBy is null && ids.Find(id => !found.ContainsKey(id)) is { } absent)
        {
            var why = await session.Queries.ExplainAbsenceAsync(resource, absent, withDeleted);
            throw why.Reason == ErrorReason.UnknownClass ? why : Missing(resource, target, found);
        }

        return found;
    }

    private List<EntityEntry> EntriesOf(Row row)
    {
        using var paused = session.Context.WithoutDetection();
        return [.. session.Context.Entry(row.Entity).WithOwned()];
    }

    private object CopyOf(ResourceModel resource, Row row)
    {
        var copy = new Row(session.Context.EntryOf(row.Entity).OriginalValues.ToObject());
        foreach (var owned in resource.ClassOf(row).Factory.Members.Where(member => member.Mapped is INavigation))
        {
            owned.Restore(copy, Factory.CopyOf(owned, row));
        }

        return copy.Entity;
    }
}
