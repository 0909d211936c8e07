using System.Collections.Concurrent;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>Some changes, which the watchers of a group each apply. The first to need a page of rows reads it for all.</summary>
/// <param name="hierarchy">What the log calls the rows that are watched.</param>
internal sealed class Step(string hierarchy)
{
    private const int MostKeptBytes = 2 * Limits.MessageBytes;

    /// <summary>About what a key, or a row beside its values, takes in memory.</summary>
    private const int Overhead = 100;

    private readonly List<List<string>> _keys = [];
    private readonly HashSet<string> _changed = [];
    private readonly ConcurrentDictionary<string, Task<RowPage?>> _pages = [];
    private LogPlace? _place;
    private string? _token;
    private int _count;
    private int _keptBytes;
    private bool _isAnyRow;

    public bool IsHeartbeat { get; set; }

    public bool IsEmpty => _changed.Count == 0 && !_isAnyRow && !IsHeartbeat;

    /// <summary>The one that follows, once there is one.</summary>
    public Step? Next { get; set; }

    /// <summary>About how much memory it holds.</summary>
    public long Size => ((_count + 10L) * Overhead) + _keptBytes;

    /// <summary>The keys of the rows that changed, each once.</summary>
    public string[][] Chunks =>
        LazyInitializer.EnsureInitialized(ref field, () =>
            [.. _keys.SelectMany(keys => keys).Distinct().Chunk(Limits.PageSize)]
        );

    /// <summary>Only until a watcher has it.</summary>
    public void Add(LoggedChanges changes)
    {
        _place = changes.Place;
        _changed.UnionWith(changes.Keys?.Keys ?? Enumerable.Empty<string>());
        List<string>? keys = [];
        if (changes.Keys?.TryGetValue(hierarchy, out keys) == false)
        {
            return;
        }

        _isAnyRow |= changes.Keys is null || keys is null || _count + keys.Count > ChangedKeys.Most;
        if (!_isAnyRow)
        {
            _keys.Add(keys!);
            _count += keys!.Count;
        }
    }

    /// <summary>Whether rows that it does not name may have changed for a watcher.</summary>
    public bool Outdates(Sight sight) =>
        _isAnyRow || sight.Reads.Overlaps(_changed) || (IsHeartbeat && sight.ChangesUnlogged);

    /// <summary>That of a copy to which it has been applied.</summary>
    public string TokenOf(WatchRequest request) => _token ??= request.TokenOf(_place);

    /// <summary>If the watcher who reads fails or leaves, the next one reads.</summary>
    public async Task<RowPage> ReadAsync(string name, Func<Task<RowPage>> read, CancellationToken cancellationToken)
    {
        var own = new TaskCompletionSource<RowPage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        while (_pages.GetOrAdd(name, own.Task) is var shared && shared != own.Task)
        {
            if (await shared.WaitAsync(cancellationToken) is { } done)
            {
                return done;
            }
        }

        RowPage? page = null;
        try
        {
            return page = await read();
        }
        finally
        {
            if (page is null || _keptBytes > MostKeptBytes)
            {
                _pages.TryRemove(name, out _);
            }
            else
            {
                Interlocked.Add(ref _keptBytes, page.Rows.Sum(row => row.Size + (3 * Overhead)));
            }

            own.SetResult(page);
        }
    }
}
