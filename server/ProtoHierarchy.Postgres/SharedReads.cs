using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// Makes one query of the reads by id that a busy server has waiting for a thread. None waits for a query that is
/// under way, and the one that answers it starts after it came, so it sees all that it would have seen alone.
/// </summary>
internal sealed class SharedReads
{
    /// <summary>Each pass through the queue for threads gathers more reads, and delays the first of them.</summary>
    private const int MostPasses = 4;

    private readonly Lock _lock = new();
    private Group? _open;

    /// <summary>Null if such reads are left to EF.</summary>
    public static SharedReads? For(RowRead read)
    {
        // Rows are matched to their callers by id, so the database must compare ids as .NET does, which text may not.
        var hasPlainKey = read.Resource.Key.Columns is [var key] && PlainTables.IsPlainKey(key);
        return hasPlainKey && (!read.Tracked || read.Resource.Entity.GetDerivedTypesInclusive().All(CanBeAttached))
            ? new()
            : null;
    }

    /// <summary>The rows of this read's group, of which the caller may take its own. Null if it must read alone.</summary>
    public Task<Dictionary<RowId, Row>?> TryAsync(RowRead read, CancellationToken cancellationToken)
    {
        Group group;
        lock (_lock)
        {
            if (_open is not null)
            {
                // An entity has one owner, so a second read of the same row goes alone.
                return _open.Ids.Add(read.Id)
                    ? _open.Rows.Task.WaitAsync(cancellationToken)
                    : Task.FromResult<Dictionary<RowId, Row>?>(null);
            }

            group = _open = new();
            group.Ids.Add(read.Id);
        }

        return LeadAsync(group, read, cancellationToken);
    }

    /// <summary>Whether an entity holds all that EF knows of its row, so that another context can track it.</summary>
    private static bool CanBeAttached(IEntityType type) =>
        PlainMappings.Of(type) is not null
        && type.GetNavigations()
            .All(own => own is { IsOnDependent: true, IsEagerLoaded: false } && !own.IsShadowProperty())
        && !type.GetSkipNavigations().Any()
        && type.GetProperties().All(own => own.IsShadowProperty() == (own == type.FindDiscriminatorProperty()));

    /// <summary>The first of a group reads for all, on its own context.</summary>
    private async Task<Dictionary<RowId, Row>?> LeadAsync(
        Group group,
        RowRead read,
        CancellationToken cancellationToken
    )
    {
        // It goes to the back of the queue for threads. On a server that has none, no time is lost.
        for (var pass = 0; pass < MostPasses && ThreadPool.PendingWorkItemCount > 0; pass++)
        {
            await Task.Yield();
        }

        lock (_lock)
        {
            _open = null;
        }

        try
        {
            group.Rows.SetResult(group.Ids.Count == 1 ? null : await read.ManyAsync([.. group.Ids]));
        }
        catch (Exception error)
            when (!cancellationToken.IsCancellationRequested
                && DatabaseFaults.Explain(error)?.Reason == ErrorReason.DatabaseUnavailable
            )
        {
            group.Rows.SetException(error);
        }
        catch (Exception)
        {
            // One row cannot be read, or the first caller has given up. Alone, each gets its own outcome.
            group.Rows.SetResult(null);
        }

        return await group.Rows.Task;
    }

    private sealed class Group
    {
        public HashSet<RowId> Ids { get; } = [];

        public TaskCompletionSource<Dictionary<RowId, Row>?> Rows { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
