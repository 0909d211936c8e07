using ProtoHierarchy.Changes.Tables;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// The watchers who ask the same with the same credentials. Changes gather until the quickest of them is ready, so
/// under load the steps grow and their number does not. The others follow, and one that falls far behind is dropped.
/// </summary>
internal sealed class WatchGroup(string hierarchy, TimeProvider clock)
{
    private const int MostBytesBehind = 32 * 1024 * 1024;
    private static readonly TimeSpan s_heartbeat = TimeSpan.FromSeconds(15);

    private readonly Lock _lock = new();

    /// <summary>Each watcher's latest step, and the size of all before that.</summary>
    private readonly Dictionary<WatchLife, (Step Step, long SizeBefore)> _members = [];
    private (Step Step, long SizeBefore) _last = (new(hierarchy), 0);
    private Step _gathering = new(hierarchy);
    private TaskCompletionSource? _waiting;
    private long _lastHeartbeat = clock.GetTimestamp();

    public void Join(WatchLife member)
    {
        lock (_lock)
        {
            _members[member] = _last;
        }
    }

    /// <summary>Says whether any are left.</summary>
    public bool Leave(WatchLife member)
    {
        lock (_lock)
        {
            _members.Remove(member);
            return _members.Count > 0;
        }
    }

    /// <summary>It is told of every reading of the log, so a heartbeat means that the log was just read.</summary>
    public void Add(LoggedChanges changes)
    {
        lock (_lock)
        {
            _gathering.Add(changes);
            if (clock.GetElapsedTime(_lastHeartbeat) >= s_heartbeat)
            {
                (_gathering.IsHeartbeat, _lastHeartbeat) = (true, clock.GetTimestamp());
            }

            if (!_gathering.IsEmpty)
            {
                _waiting?.SetResult();
                _waiting = null;
            }
        }
    }

    public async Task<Step> NextAsync(WatchLife member)
    {
        while (true)
        {
            member.Ended.ThrowIfCancellationRequested();
            Task added;
            lock (_lock)
            {
                var (step, sizeBefore) = _members[member];
                if ((step.Next ?? Cut()) is { } next)
                {
                    _members[member] = (next, next == _last.Step ? _last.SizeBefore : sizeBefore + step.Size);
                    return next;
                }

                added = (_waiting ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            await added.WaitAsync(member.Ended);
        }
    }

    private Step? Cut()
    {
        if (_gathering.IsEmpty)
        {
            return null;
        }

        _last.Step.Next = _gathering;
        (_last, _gathering) = ((_gathering, _last.SizeBefore + _last.Step.Size), new(hierarchy));
        foreach (var (member, place) in _members)
        {
            if (_last.SizeBefore - place.SizeBefore > MostBytesBehind)
            {
                member.EndAsTooSlow();
            }
        }

        return _last.Step;
    }
}
