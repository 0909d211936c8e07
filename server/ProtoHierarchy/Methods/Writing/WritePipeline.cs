using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>The steps of every write. A method supplies only the second, so it can forget none of the others.</summary>
internal sealed class WritePipeline(ResourceModel resource, Sessions sessions, Replays replays, Validators validators)
{
    /// <param name="caller">Who writes.</param>
    /// <param name="method">What is asked.</param>
    /// <param name="shape">That of the answer: the resource, a message that lists it, or <see cref="Empty"/>.</param>
    public Task<(IMessage Answer, bool IsReplay)> RunAsync(Caller caller, WriteMethod method, FlatMessage shape) =>
        sessions.WriteAsync(caller, method.Size, async session =>
        {
            var changes = new ChangeSet(new([], caller.Services));
            var (loader, rules, saver) = (
                new RowLoader(session, changes),
                new RuleChecks(session),
                new ChangeSaver(session, changes)
            );

            // Load. A retry waits at the locks for its first try, and is then answered as that was.
            var target = method.Target;
            await (target is null ? Task.CompletedTask : loader.LockAsync(resource, target));
            var recorded = await replays.FindAsync(session, method.Identity, shape, changes.Validation);
            if (recorded.Answer is { } replay)
            {
                return (replay, true);
            }

            var loaded = target is null ? [] : await loader.LoadAsync(resource, target);

            // Decide
            await changes.Guard.LearnAsync(session.Access, resource);
            await method.DecideAsync(loaded, changes, loader);

            // Check
            await rules.AllowOtherRowsAsync(changes.Rows);
            await References.CheckAsync(session, changes.Validation);
            await TrackAndValidateAsync(loader, saver, changes);
            await rules.AllowAsTheyWouldBeAsync(changes.Rows);
            await Duplicates.CheckIndexesAsync(session, changes.Rows);

            // Save, and check what only the saved rows can show
            await ReadyToSaveAsync(session, changes);
            await saver.SaveAsync();
            var stored = await ReadBackAsync(session, changes, shape);
            await SavedRows.CheckAsync(
                session,
                changes.Rows.FindAll(write => write.Resource != resource || stored?.ContainsKey(write.Id) != true)
            );
            await References.CheckSavedAsync(session, changes.Validation);
            await changes.Validation.CheckSavedAsync(session);

            // Answer
            var answer = await AnswerAsync(session, changes, stored, shape);
            method.Complete(answer, shape, changes);
            await replays.RecordAsync(session, recorded, shape, answer);

            // After the commit
            await rules.QueueAfterCommitAsync(changes.Rows);
            return (answer, false);
        });

    /// <summary>A row that is known to be wrong still goes to the application's validators, so that one answer lists all.</summary>
    private async ValueTask TrackAndValidateAsync(RowLoader loader, ChangeSaver saver, ChangeSet changes)
    {
        var (violations, validates) = (changes.Validation.Violations, validators.Cover(changes));
        var isWrong = violations.Count > 0;
        try
        {
            if (!isWrong || validates)
            {
                await Duplicates.CheckIdsAsync(loader.Session, changes.Rows);
                await saver.TrackAsync(loader);
                await (validates ? validators.RunAsync(loader.Session, changes) : Task.CompletedTask);
            }
        }
        catch (Exception) when (isWrong)
        {
            // What is left of such a row may be too little for them. The answer is about what was wrong before that.
        }

        violations.ThrowIfAny();
    }

    /// <summary>Where a shortcut has not begun the transaction yet, the save commits, so nothing after it may read or fail.</summary>
    private async ValueTask ReadyToSaveAsync(Session session, ChangeSet changes)
    {
        if (session.Unit.PendingTransaction is null)
        {
            return;
        }

        if (changes.HasStepsAfterSave || resource.Nests || MustReadBack(changes))
        {
            await session.Unit.RequireTransactionAsync();
            return;
        }

        changes
            .Answered.FindAll(write => write.Kind != WriteKind.Create)
            .ForEach(write => resource.ToMessage(write.Row, resource.Full.Shows));
    }

    private bool MustReadBack(ChangeSet changes) =>
        changes.Answered.Exists(write => write.ClassChange is not null || resource.Reads.MayDifferFrom(write.Row));

    /// <summary>
    /// The rows of the answer that the caller still sees, and for one row those that it refers to. Null where the tracked rows
    /// tell all, so that nothing need be asked.
    /// </summary>
    private async ValueTask<Dictionary<RowId, Row>?> ReadBackAsync(
        Session session,
        ChangeSet changes,
        FlatMessage shape
    )
    {
        if (
            shape.Descriptor == Empty.Descriptor
            || !(
                resource.IsPrivate
                || MustReadBack(changes)
                || (await session.Access.FieldsOfAsync(resource)).Exceptions.Count > 0
            )
        )
        {
            return null;
        }

        var selection =
            changes.Answered.Count == 1 ? await session.Queries.JoinedAsync(resource, resource.Full) : resource.Own;
        return await session.Queries.FindAllAsync(
            resource,
            changes.Answered.Select(write => write.Id),
            selection: selection
        );
    }

    /// <summary>Each row is as the next read of it would be.</summary>
    private async Task<IMessage> AnswerAsync(
        Session session,
        ChangeSet changes,
        Dictionary<RowId, Row>? stored,
        FlatMessage shape
    )
    {
        if (shape.Descriptor == Empty.Descriptor)
        {
            return new Empty();
        }

        var rows = changes.Answered.ConvertAll(write => write.Row);
        if (stored is not null)
        {
            rows.ForEach(row => row.ExceptionsMet = 0);
            rows = rows.ConvertAll(row => stored.GetValueOrDefault(resource.IdOf(row), row));
        }

        var messages = await session.Nester.ToFullMessagesAsync(resource, rows);
        return shape == resource.Flat ? messages[0] : resource.ListIn(shape, messages);
    }
}
