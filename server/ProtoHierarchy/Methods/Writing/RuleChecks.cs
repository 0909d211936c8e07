using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Puts each step of a write to the rules of its resource.</summary>
internal readonly struct RuleChecks(Session session)
{
    public async ValueTask AllowAsItWasAsync(RowWrite write)
    {
        if (await session.Rules.OfAsync(write.Resource) is not { } own)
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
            await (await session.Rules.OfAsync(write.Resource))!.BeforeSaveAsync(
                write.Change,
                session.Unit.CancellationToken
            );
        }

        await LinkAsync(navigations, writes);
        foreach (var write in writes.Where(write => !write.Removes))
        {
            var own = (await session.Rules.OfAsync(write.Resource))!;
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

    /// <summary>After the save, when only the database can tell, checks that the caller sees the rows as they now are.</summary>
    public async ValueTask ConfirmAsync(List<RowWrite> writes)
    {
        foreach (var group in writes.Where(HasRules).GroupBy(write => write.Resource))
        {
            var (resource, own) = (group.Key, (await session.Rules.OfAsync(group.Key))!);
            var kept = group.Where(write =>
                own.Visible is not null && write is { Removes: false, IsSideEffect: false }
            );
            foreach (var ids in kept.Select(write => write.Id).Chunk(Limits.PageSize))
            {
                if (!await AreVisibleAsync(resource, ids))
                {
                    throw new ApiException(
                        ErrorReason.PermissionDenied,
                        $"You may not leave {Wording.A(resource.Flat.Noun)} with values that would hide it from you."
                    );
                }
            }
        }
    }

    public async ValueTask QueueAfterCommitAsync(List<RowWrite> writes)
    {
        foreach (
            var write in writes
                .Where(write => write.Resource.Options.ActsAfterCommit)
                .OrderByDescending(write => write.IsSideEffect)
        )
        {
            var own = (await session.Rules.OfAsync(write.Resource))!;
            session.Unit.AfterCommit.Add(() => own.AfterCommitAsync(write.Change));
        }
    }

    private static bool HasRules(RowWrite write) => write.Resource.Options.Rules is not null;

    private static ApiException Denied(RowWrite write, string what) =>
        new(ErrorReason.PermissionDenied, $"You may not {write.Kind.ToString().ToLowerInvariant()} {what}.");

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

    private async Task<bool> AreVisibleAsync(ResourceModel resource, RowId[] ids)
    {
        var visible = await session.Queries.CountAsync(resource.Visible().WithIds(resource.Key, ids));
        if (visible == ids.Length)
        {
            return true;
        }

        // EF lets a write take a row out of a query filter, as archiving does. The rules must still hold of that row.
        return visible == await session.Queries.CountAsync(resource.Entity.All().WithIds(resource.Key, ids))
            && ids.Length
                == await session.Queries.CountAsync(resource.Visible().Unfiltered().WithIds(resource.Key, ids));
    }
}
