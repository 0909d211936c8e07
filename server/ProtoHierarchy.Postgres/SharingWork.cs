using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Work outside a transaction, whose read of a row may be part of another call's query.</summary>
/// <param name="context">A plain context.</param>
/// <param name="shared">The reads of its database that wait.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class SharingWork(DbContext context, ReadQueues shared, CancellationToken cancellationToken)
    : UntrackedWork(context, cancellationToken)
{
    protected override async Task<Row?> FetchAsync(RowRead read, bool tracks)
    {
        if (
            Context.Database.CurrentTransaction is not null
            || shared.Of(read.Of) is not { } reads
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
}
