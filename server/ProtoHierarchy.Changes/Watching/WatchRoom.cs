using CommunityToolkit.HighPerformance.Buffers;
using ProtoHierarchy.Changes.Tables;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>What the watches of one context share on one server, and their limits.</summary>
internal sealed class WatchRoom(int mostWatches)
{
    private readonly Lazy<StringPool> _idTexts = new(() => new(minimumSize: 200_000));
    private readonly Lock _lock = new();
    private readonly Dictionary<string, LogFollower> _followers = [];
    private int _watches;
    private long _ids;

    /// <summary>However many watches there are, they leave most connections to other calls.</summary>
    public SemaphoreSlim Reads { get; } = new(4);

    /// <summary>Takes one of the places, until the result is disposed.</summary>
    public IDisposable Enter()
    {
        var place = new Place(this);
        if (Interlocked.Increment(ref _watches) <= mostWatches)
        {
            return place;
        }

        place.Dispose();
        throw new ApiException(
            ErrorReason.Overloaded,
            $"The server has {mostWatches} watches under way, which is its most. Try again shortly."
        );
    }

    /// <summary>The same text, and mostly the same object that other watchers of that row hold.</summary>
    public string Shared(string id) => _idTexts.Value.GetOrAdd(id);

    /// <summary>Changes the count of the ids that all watches remember, and gives it.</summary>
    public long CountIds(int more) => Interlocked.Add(ref _ids, more);

    public Membership Join(string database, string group, WatchReads reads, LogPlace end, WatchLife life)
    {
        lock (_lock)
        {
            var follower = _followers[database] = _followers.GetValueOrDefault(database) ?? new(end);
            return new(follower.Join(group, reads.Hierarchy, life), life, follower.FollowAsync(reads, life), () =>
            {
                lock (_lock)
                {
                    _ = follower.Leave(group, life) || _followers.Remove(database);
                }
            });
        }
    }

    /// <summary>One watch's part in a group, and in reading the log.</summary>
    internal sealed class Membership(WatchGroup group, WatchLife life, Task following, Action leave) : IAsyncDisposable
    {
        public Task<Step> NextAsync() => group.NextAsync(life);

        /// <summary>Afterwards nothing uses the request's context.</summary>
        public async ValueTask DisposeAsync()
        {
            life.End(reason: null);
            await following;
            leave();
        }
    }

    private sealed class Place(WatchRoom room) : IDisposable
    {
        public void Dispose() => Interlocked.Decrement(ref room._watches);
    }
}
