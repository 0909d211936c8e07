using System.Threading.Channels;
using ProtoHierarchy.Changes.Tables;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// Reads one log for all its watches on this server. One of them does that at a time, on its own context, since only a
/// request may know how to reach the database. With no watch, nothing runs.
/// </summary>
internal sealed class LogFollower(LogPlace start)
{
    private static readonly TimeSpan s_pause = TimeSpan.FromMilliseconds(50);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, WatchGroup> _groups = [];

    /// <summary>It holds how far the log has been read, while no watch is reading.</summary>
    private readonly Channel<LogPlace> _turn = TurnAt(start);

    /// <summary>The group hears of all that follows what has been read so far.</summary>
    public WatchGroup Join(string name, string hierarchy, WatchLife member)
    {
        lock (_lock)
        {
            var group = _groups[name] = _groups.GetValueOrDefault(name) ?? new(hierarchy, member.Clock);
            group.Join(member);
            return group;
        }
    }

    /// <summary>Says whether any watch is left.</summary>
    public bool Leave(string name, WatchLife member)
    {
        lock (_lock)
        {
            _ = _groups[name].Leave(member) || _groups.Remove(name);
            return _groups.Count > 0;
        }
    }

    /// <summary>Waits for its turn, and then reads until its watch ends. A read that fails ends it, and the next takes over.</summary>
    public async Task FollowAsync(WatchReads reads, WatchLife life)
    {
        LogPlace? place = null;
        try
        {
            place = await _turn.Reader.ReadAsync(life.Ended);
            while (true)
            {
                await Task.Delay(s_pause, life.Ended);
                var changes = await reads.PollAsync(place);
                lock (_lock)
                {
                    foreach (var group in _groups.Values)
                    {
                        group.Add(changes);
                    }
                }

                place = changes.Place;
            }
        }
        catch (Exception error)
        {
            life.End(error);
        }
        finally
        {
            _ = place is not null && _turn.Writer.TryWrite(place);
        }
    }

    private static Channel<LogPlace> TurnAt(LogPlace place)
    {
        var turn = Channel.CreateUnbounded<LogPlace>();
        turn.Writer.TryWrite(place);
        return turn;
    }
}
