using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Puts each step of a write to the rules and the policies of its resource.</summary>
internal readonly struct RuleChecks(Session session)
{
    public async ValueTask AllowAsItWasAsync(RowWrite write)
    {
        if (await session.Access.RulesOfAsync(write.Resource) is not { } own)
        {
            return;
        }

        var kind = write.Kind;
        if (
            !await own.MayWriteAsync(kind, write.Entity, session.Unit.CancellationToken)
            || (
                kind == WriteKind.Purge
                && !await own.MayWriteAsync(WriteKind.Delete, write.Entity, session.Unit.CancellationToken)
            )
        )
        {
            throw Denied(write, write.Resource.Describe(write.Id));
        }

        write.MayNotBeDeleted =
            kind == WriteKind.Update
            && write.Resource.CanBeHiddenByUpdate
            && !await own.MayWriteAsync(WriteKind.Delete, write.Entity, session.Unit.CancellationToken);
    }

    /// <summary>The call's own policy has covered the rows that it names. Those nested in them, or reached from them, have theirs.</summary>
    public async ValueTask AllowOtherRowsAsync(List<RowWrite> writes)
    {
        foreach (var write in writes)
        {
            if (write.Parent is not null || write.IsSideEffect)
            {
                await session.Access.RequireAsync(
                    write.Resource,
                    write.Parent is not null ? Right.Create
                        : write.Removes ? Right.Delete
                        : Right.Update
                );
            }
        }
    }

    public async ValueTask AllowAsTheyWouldBeAsync(List<RowWrite> all)
    {
        var writes = all.FindAll(HasRules);
        if (writes.Count == 0)
        {
            return;
        }

        var navigations = new Navigations(session);
        await LinkAsync(navigations, writes);

        // All hooks come first, since one may change another's row.
        foreach (var write in writes)
        {
            await BeforeSaveAsync(write);
        }

        await LinkAsync(navigations, writes);
        foreach (var write in writes.Where(write => !write.Removes))
        {
            var own = (await session.Access.RulesOfAsync(write.Resource))!;
            if (!await own.MayWriteAsync(write.Kind, write.Entity, session.Unit.CancellationToken))
            {
                var isNew = write.Kind == WriteKind.Create;
                throw Denied(
                    write,
                    $"{(isNew ? Wording.A(write.Resource.Flat.Noun) : write.Resource.Describe(write.Id))} with these values"
                );
            }
        }

        navigations.TakeBack();
    }

    public async ValueTask QueueAfterCommitAsync(List<RowWrite> writes)
    {
        foreach (
            var write in writes
                .Where(write => write.Resource.Options.ActsAfterCommit)
                .OrderByDescending(write => write.IsSideEffect)
        )
        {
            var own = (await session.Access.RulesOfAsync(write.Resource))!;
            session.Unit.AfterCommit.Add(() => own.AfterCommitAsync(write.Change));
        }
    }

    private static bool HasRules(RowWrite write) => write.Resource.Options.Rules is not null;

    private static ApiException Denied(RowWrite write, string what) =>
        new(ErrorReason.PermissionDenied, $"You may not {write.Kind.ToString().ToLowerInvariant()} {what}.");

    private async Task BeforeSaveAsync(RowWrite write)
    {
        try
        {
            var own = (await session.Access.RulesOfAsync(write.Resource))!;
            await own.BeforeSaveAsync(write.Change, session.Unit.CancellationToken);
        }
        catch (ApiException error) when (error.OfProperties is { } found && write.Path is { } path)
        {
            throw ApiException.Of(
                found.At(PropertyPlaces.Of(write.Resource, path, write.Resource.ClassOf(write.Row)).PlaceOf)
            );
        }
    }

    /// <summary>Brings the navigations in line with the foreign keys as they now are.</summary>
    private async ValueTask LinkAsync(Navigations navigations, List<RowWrite> writes)
    {
        if (writes.FindAll(write => write.Resource.Options.ReadsRows) is [_, ..] read)
        {
            navigations.TakeBack();
            session.Context.ChangeTracker.DetectChanges();
            await navigations.LoadParentsAsync(read.Select(write => write.Entity));
        }
    }
}
