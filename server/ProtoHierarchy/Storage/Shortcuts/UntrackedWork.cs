using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using ModelUtils;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>
/// A create or update that is one save, on a context with a <see cref="PlainSaver"/>. It asks the context nothing about
/// its rows before that save, so they are tracked only if they need to be.
/// </summary>
internal class UntrackedWork(DbContext context, CancellationToken cancellationToken)
    : PlainWork(context, cancellationToken)
{
    private List<Row>? _new;
    private UntrackedRow? _read;

    private PlainSaver Saver => field ??= (PlainSaver)Context.GetService<IDatabase>();

    public override Task<Row?> ReadAsync(RowRead read) =>
        read.Of.Tracked && Untracked.CanUpdate(read.Of.Resource)
            ? ReadToUpdateAsync(read)
            : FetchAsync(read, read.Of.Tracked);

    public override void Add(List<Row> all, List<Row> outermost) => _new = outermost;

    public override Task SaveAsync() =>
        _read is null ? base.SaveAsync()
        : _read.HasChanges ? StampAndSaveAsync([_read])
        : Task.CompletedTask;

    public override async Task SaveAddedAsync()
    {
        if (Interlocked.Exchange(ref _new, null) is { } added)
        {
            if (AsUntracked(added) is [_, ..] rows && await Saver.CanSaveAsync(rows, CancellationToken))
            {
                await StampAndSaveAsync(rows);
                return;
            }

            base.Add(added, added);
        }

        await base.SaveAddedAsync();
    }

    protected virtual Task<Row?> FetchAsync(RowRead read, bool tracks) => read.AloneAsync(tracks);

    protected Row Attach(Row row)
    {
        Context.Entry(row.Entity).State = EntityState.Unchanged;
        row.MoveTo(Context);
        return row;
    }

    private async Task<Row?> ReadToUpdateAsync(RowRead read)
    {
        if (await FetchAsync(read, tracks: false) is not { } row)
        {
            return null;
        }

        var stored = new UntrackedRow(read.Of.Resource.ClassOf(row).Entity, row.Entity, isNew: false);
        _read = await Saver.CanSaveAsync([stored], CancellationToken) ? stored : null;
        return _read is null ? Attach(row) : row;
    }

    /// <summary>Null if any of them must be tracked.</summary>
    private List<PlainRow>? AsUntracked(List<Row> added)
    {
        var rows = new List<PlainRow>(added.Count);
        foreach (var row in added)
        {
            if (Context.Model.FindEntityType(row.Entity.GetType()) is not { } type)
            {
                return null;
            }

            rows.Add(new UntrackedRow(type, row.Entity, isNew: true));
        }

        return
            rows is [var first, ..]
            && Untracked.Of(first.Type) is var untracked
            && rows.TrueForAll(row => untracked.CanInsert(Context, row))
            ? rows
            : null;
    }

    private Task StampAndSaveAsync(List<PlainRow> rows)
    {
        SaveInterceptor.Apply(Context, rows.Select(row => (row.Type, row.Entity, row.IsNew ? null : (IStoredRow)row)));
        _read?.CheckChanges();
        return Saver.SaveAsync(rows, CancellationToken);
    }
}
