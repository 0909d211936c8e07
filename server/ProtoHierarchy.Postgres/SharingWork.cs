using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Work outside a transaction, whose read of a row may be part of another call's query, and whose new rows need no tracking.</summary>
/// <param name="context">A plain context.</param>
/// <param name="shared">For each kind of read of its database, those that wait. Null for a kind that is left to EF.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class SharingWork(
    DbContext context,
    ConcurrentDictionary<RowRead.Kind, SharedReads?> shared,
    CancellationToken cancellationToken
) : PlainWork(context, cancellationToken)
{
    private List<Row>? _new;

    public override async Task<Row?> ReadAsync(RowRead read)
    {
        if (
            Context.Database.CurrentTransaction is not null
            || shared.GetOrAdd(read.Of, kind => CanShare(kind) ? new() : null) is not { } reads
            || await reads.TryAsync(read, CancellationToken) is not { } rows
        )
        {
            return await read.AloneAsync();
        }

        if (!rows.TryGetValue(read.Id, out var row) || !read.Of.Tracked)
        {
            return row;
        }

        if (!Untracked.IsAlone(read.Of.Resource.ClassOf(row).Entity, row.Entity))
        {
            return await read.AloneAsync();
        }

        Context.Entry(row.Entity).State = EntityState.Unchanged;
        row.MoveTo(Context);
        return row;
    }

    /// <summary>A write that is one save nests no rows, and asks the context nothing about them before it.</summary>
    public override void Add(List<Row> all, List<Row> outermost) => _new = outermost;

    public override async Task SaveAddedAsync()
    {
        if (Interlocked.Exchange(ref _new, null) is { } rows)
        {
            if (await ((RowSaver)Context.GetService<IDatabase>()).TryInsertAsync(Context, rows, CancellationToken))
            {
                return;
            }

            base.Add(rows, rows);
        }

        await base.SaveAddedAsync();
    }

    /// <summary>Rows are matched to their callers by id, so the database must compare ids as .NET does, which text may not.</summary>
    private static bool CanShare(RowRead.Kind kind) =>
        kind.Resource.Key.Columns is [var key]
        && PlainTables.IsPlainKey(key)
        && (!kind.Tracked || Untracked.CanBe(kind.Resource.Entity));
}
