using System.Collections.Concurrent;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Work outside a transaction, whose read of a row may be part of another call's query.</summary>
/// <param name="context">A plain context.</param>
/// <param name="shared">For each kind of read of its database, those that wait. Null for a kind that is left to EF.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class SharingWork(
    DbContext context,
    ConcurrentDictionary<RowRead.Kind, SharedReads?> shared,
    CancellationToken cancellationToken
) : UntrackedWork(context, cancellationToken)
{
    protected override async Task<Row?> FetchAsync(RowRead read, bool tracks)
    {
        if (
            Context.Database.CurrentTransaction is not null
            || shared.GetOrAdd(read.Of, kind => CanShare(kind) ? new() : null) is not { } reads
            || await reads.TryAsync(read, CancellationToken) is not { } rows
        )
        {
            return await read.AloneAsync(tracks);
        }

        if (!rows.TryGetValue(read.Id, out var row) || !tracks)
        {
            return row;
        }

        var type = read.Of.Resource.ClassOf(row).Entity;
        return Untracked.Of(type).IsAlone(type, row.Entity) ? Attach(row) : await read.AloneAsync(tracks);
    }

    /// <summary>Rows are matched to their callers by id, so the database must compare ids as .NET does, which text may not.</summary>
    private static bool CanShare(RowRead.Kind kind) =>
        kind.Resource.Key.Columns is [var key]
        && PlainTables.IsPlainKey(key)
        && (!kind.Tracked || Untracked.Of(kind.Resource.Entity).CanBeRead);
}
