using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// One watch. The log only says which rows to read again. They are read by the list's own query, as the watcher, and it is
/// sent what differs from its copy.
/// </summary>
internal sealed class Watch(
    WatchRequest request,
    WatchReads reads,
    EventSender events,
    WatcherCopy copy,
    CancellationToken ended
)
{
    private Sight _sight = null!;

    /// <summary>Whether the rules gave different answers during one listing.</summary>
    private bool _isUnsure;

    public static async Task RunAsync(RequestReader call, ResourceMethods methods, WatchRoom room, MessageStream stream)
    {
        using var place = room.Enter();
        using var life = new WatchLife(call.Call);
        using var copy = new WatcherCopy(room);
        var request = new WatchRequest(call, life.Clock);
        var reads = new WatchReads(request, methods, room, call.Call.Caller with { CancellationToken = life.Ended });
        try
        {
            await new Watch(request, reads, new(call, stream, life), copy, life.Ended).RunAsync(
                room,
                life,
                onlyChecks: HttpMethods.IsHead(call.Call.Http.Request.Method)
            );
        }
        catch (Exception) when (life.Reason is { } reason)
        {
            throw reason;
        }
    }

    private async Task RunAsync(WatchRoom room, WatchLife life, bool onlyChecks)
    {
        var start = await reads.StartAsync();
        _sight = start.Sight;
        var from = request.PlaceToResume(start.HasTokensPlace) is { } known && !start.IsPrivate ? known : null;
        copy.IsPrivate = start.IsPrivate;
        if (onlyChecks)
        {
            return;
        }

        // The rows come first and the log after them, so a change in between is seen twice and never missed.
        events.Token = request.TokenOf(from);
        await (request.HasToken && from is null ? events.AddAsync(EventType.Reset) : ValueTask.CompletedTask);
        await ListAsync(step: null, sends: from is null && !request.ChangesOnly);
        await using var member = room.Join(start.Database, request.Group, reads, start.End, life);
        var missed = new Step(reads.Hierarchy) { IsHeartbeat = true };
        missed.Add(await reads.SinceAsync(from ?? start.End));
        await ApplyAsync(missed, isResumed: from is not null);
        while (true)
        {
            await ApplyAsync(await member.NextAsync(), isResumed: false);
        }
    }

    /// <param name="step">What has changed.</param>
    /// <param name="isResumed">Then the watcher's copy is from an earlier call, and may have any row.</param>
    private async Task ApplyAsync(Step step, bool isResumed)
    {
        var isLevel = !_isUnsure && !step.Outdates(_sight) && await TryChangeRowsAsync(step, isResumed);
        var resets = !isLevel && (isResumed || !copy.IsKnown);
        if (resets)
        {
            copy.Clear();
            await events.FlushAsync();
            events.Token = request.TokenOf(null);
            await events.AddAsync(EventType.Reset);
        }

        await (isLevel ? Task.CompletedTask : ListAsync(step, sends: !(resets && request.ChangesOnly)));
        await (step.IsHeartbeat || resets ? events.AddAsync(EventType.Current) : ValueTask.CompletedTask);
        events.Token = step.TokenOf(request);

        // One who is behind gets several steps in one packet, and so catches up.
        await (step.Next is null || step.IsHeartbeat ? events.FlushAsync() : ValueTask.CompletedTask);
    }

    /// <summary>False if the watcher's rules are no longer what they were, so that any row may differ.</summary>
    private async Task<bool> TryChangeRowsAsync(Step step, bool isResumed)
    {
        if (step.Chunks.Length == 0 && _sight.Varies)
        {
            return (await step.ReadAsync("sight", reads.SightAsync, ended)).Sight.Print == _sight.Print;
        }

        foreach (var (index, keys) in step.Chunks.Index())
        {
            var absent = keys.ToHashSet();
            await foreach (var page in PagesAsync(step, $"{index}", keys))
            {
                if (page.Sight.Print != _sight.Print)
                {
                    return false;
                }

                foreach (var row in page.Rows)
                {
                    absent.Remove(row.Id);
                    await (copy.Put(row) || isResumed ? events.AddAsync(row) : ValueTask.CompletedTask);
                }
            }

            foreach (var id in absent)
            {
                await (copy.Remove(id) || isResumed ? events.AddAsync(EventType.Removed, id) : ValueTask.CompletedTask);
            }
        }

        return true;
    }

    /// <summary>Reads all matches, and sends how they differ from the copy.</summary>
    private async Task ListAsync(Step? step, bool sends)
    {
        var (old, isFirst) = (copy.Clear(), true);
        await foreach (var page in PagesAsync(step, "all", keys: null))
        {
            _isUnsure = !isFirst && (_isUnsure || page.Sight.Print != _sight.Print);
            (_sight, isFirst) = (page.Sight, false);
            foreach (var row in page.Rows)
            {
                copy.Put(row);
                await (
                    sends && !(old.Remove(row.Id, out var hash) && hash == row.Hash)
                        ? events.AddAsync(row)
                        : ValueTask.CompletedTask
                );
            }

            // One who lists the rows itself is not kept waiting for many ids.
            if (!sends && request.ChangesOnly && !copy.IsPrivate && page.NextToken is not null)
            {
                copy.Forget();
            }

            if (!sends && !copy.IsKnown)
            {
                return;
            }
        }

        copy.Trim();
        foreach (var id in old.Keys)
        {
            await events.AddAsync(EventType.Removed, id);
        }
    }

    private async IAsyncEnumerable<RowPage> PagesAsync(Step? step, string name, string[]? keys)
    {
        for (var token = ""; token is not null; )
        {
            var page = await (
                step?.ReadAsync($"{name} {token}", () => reads.PageAsync(keys, token), ended)
                ?? reads.PageAsync(keys, token)
            );
            yield return page;
            token = page.NextToken;
        }
    }
}
