using ModelUtils;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Hands a change set to EF's change tracker, and saves it.</summary>
internal sealed class ChangeSaver(Session session, ChangeSet changes)
{
    private LinkChanges? _linksOfNewClass;

    private DbContext Context => session.Context;

    /// <summary>Afterwards the tracker shows what is to be, and the change set has only the rows that really change.</summary>
    public async Task TrackAsync(RowLoader loader)
    {
        session.Unit.Locked = changes.Rows.SelectMany(write =>
            write.Entries.Concat(Context.Entry(write.Entity).WithOwned())
        );
        await BreakCyclesAsync();
        TrackNew();
        using (Context.WithoutDetection())
        {
            // First, or EF would delete a row along with what it still refers to.
            changes.Rows.ForEach(Release);
            changes.Rows.ForEach(Track);
            changes.Cascaded.ForEach(Context.Purge);
        }

        var asked = changes.Rows.FindAll(write =>
            write is { Kind: WriteKind.Update, ClassChange: null, IsSideEffect: false, IsAction: false }
        );
        var links = await LinkChanges.PlanAsync(loader, changes);
        if (changes.Rows.Exists(write => write.ClassChange is not null))
        {
            _linksOfNewClass = links;
        }
        else
        {
            links.Apply();
        }

        // No hook runs for the others, and their etags stay.
        if (asked.FindAll(write => !links.Relinked.Contains(write.Entity)) is [_, ..] doubtful)
        {
            Context.ChangeTracker.DetectChanges();
            using var paused = Context.WithoutDetection();
            changes.Rows.RemoveAll(doubtful.Where(IsUnchanged).ToHashSet().Contains);
        }
    }

    public async Task SaveAsync()
    {
        var sentinels = changes.SentSentinels.FindAll(sent => sent.Value.Equals(sent.Member.Get(sent.Row)));
        var versions = new RowVersions(session.Unit);
        try
        {
            foreach (var write in changes.Rows)
            {
                await (write.ClassChange?.ReplaceAsync() ?? Task.CompletedTask);
                versions.Move(write);
            }

            _linksOfNewClass?.Apply();

            // New rows were tracked when they were complete, and since then only rules or links could have changed them.
            await session.Unit.SaveAsync(
                areKnown: changes.Links.Count == 0
                    && changes.Rows.TrueForAll(write =>
                        write is { Kind: WriteKind.Create, Resource.Options.Rules: null }
                    )
            );

            // EF has no way to insert such a value, so it follows in the same transaction.
            if (sentinels.Exists(sent => !sent.Value.Equals(sent.Member.Get(sent.Row))))
            {
                sentinels.ForEach(sent => sent.Member.Set(sent.Row, sent.Value));
                await session.Unit.SaveAsync();
            }

            await versions.MoveTheDatabasesAsync();
        }
        catch (DbUpdateException error)
        {
            var isDuplicate = DatabaseFaults.IsDuplicate(error);
            DatabaseFaults.Word(
                error,
                isDuplicate
                    ? Duplicates.Explain(error, changes.Rows)
                    : changes.IfStillReferenced ?? References.ExplainMissing(changes.Validation)
            );
            throw;
        }
    }

    private bool IsUnchanged(RowWrite write) =>
        write
            .Entries.Concat(write.Entries[0].WithOwned())
            .All(entry => entry.State == EntityState.Unchanged || changes.Unstored.Contains(entry.Entity));

    /// <summary>EF finds no order in which to delete rows that refer to each other, so those references go first.</summary>
    private async ValueTask BreakCyclesAsync()
    {
        if (changes.Rows.FindAll(write => write is { RemovesForGood: true, Released: [_, ..] }) is [_, ..] referring)
        {
            referring.ForEach(Release);
            await session.Unit.SaveAsync();
        }
    }

    private void TrackNew()
    {
        var created = changes.Rows.FindAll(write => write.Kind == WriteKind.Create);
        created.ForEach(write => write.Row.MoveTo(Context));
        Context.AddRange(created.Where(write => write.Parent is null).Select(write => write.Entity));
    }

    private void Track(RowWrite write)
    {
        if (write.RemovesForGood)
        {
            Context.Purge(write.Entity);
        }
        else if (write.Kind == WriteKind.Delete)
        {
            Context.Remove(write.Entity);
        }
        else if (write.Kind == WriteKind.Undelete)
        {
            Context.Restore(write.Entity);
        }
    }

    private void Release(RowWrite write)
    {
        foreach (var column in write.Released.SelectMany(key => key.Columns).Where(column => column.IsNullable))
        {
            write.Entries[0].Property(column.Name).CurrentValue = null;
        }
    }
}
