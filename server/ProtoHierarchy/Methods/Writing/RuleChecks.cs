using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Puts each step of a write to the rules of its resource.</summary>
internal readonly struct RuleChecks(UnitOfWork unit, Queries queries, CallerRules rules)
{
    public async ValueTask AllowAsItWasAsync(RowWrite write)
    {
        if (await rules.OfAsync(write.Resource) is not { } own)
        {
            return;
        }

        var kind = write.Kind;
        if (
            !await own.MayWriteAsync(kind, write.Entity, unit.CancellationToken)
            || (
                kind == WriteKind.Purge
                && !await own.MayWriteAsync(WriteKind.Delete, write.Entity, unit.CancellationToken)
            )
        )
        {
            throw Denied(write, write.Resource.Describe(write.Id));
        }
    }

    public async ValueTask AllowAsTheyWouldBeAsync(List<RowWrite> writes)
    {
        if (writes.Count == 0)
        {
            return;
        }

        var navigations = new Navigations(unit, queries);
        await LinkAsync(navigations, writes);

        // All hooks come first, since one may change another's row.
        foreach (var write in writes)
        {
            await (await rules.OfAsync(write.Resource))!.BeforeSaveAsync(write.Change, unit.CancellationToken);
        }

        await LinkAsync(navigations, writes);
        foreach (var write in writes.Where(write => !write.Removes))
        {
            var own = (await rules.OfAsync(write.Resource))!;
            if (!await own.MayWriteAsync(write.Kind, write.Entity, unit.CancellationToken))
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
        foreach (var group in writes.GroupBy(write => write.Resource))
        {
            var (resource, own) = (group.Key, (await rules.OfAsync(group.Key))!);
            var kept = group.Where(write => own.Visible is not null && write is { Removes: false, IsReleased: false });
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

            if (resource.Options.ActsAfterCommit)
            {
                unit.AfterCommit.AddRange(group.Select(Func<Task> (write) => () => own.AfterCommitAsync(write.Change)));
            }
        }
    }

    private static ApiException Denied(RowWrite write, string what) =>
        new(ErrorReason.PermissionDenied, $"You may not {write.Kind.ToString().ToLowerInvariant()} {what}.");

    /// <summary>Brings the navigations in line with the foreign keys as they now are.</summary>
    private async ValueTask LinkAsync(Navigations navigations, List<RowWrite> writes)
    {
        if (writes.FindAll(write => write.Resource.Options.ReadsRows) is [_, ..] read)
        {
            navigations.TakeBack();
            unit.Context.ChangeTracker.DetectChanges();
            await navigations.LoadParentsAsync(read.Select(write => write.Entity));
        }
    }

    private async Task<bool> AreVisibleAsync(ResourceModel resource, RowId[] ids)
    {
        var visible = await queries.CountAsync(resource.Visible().WithIds(resource.Key, ids));
        if (visible == ids.Length)
        {
            return true;
        }

        // EF lets a write take a row out of a query filter, as archiving does. The rules must still hold of that row.
        return visible == await queries.CountAsync(resource.Entity.All().WithIds(resource.Key, ids))
            && ids.Length == await queries.CountAsync(resource.Visible().Unfiltered().WithIds(resource.Key, ids));
    }
}
