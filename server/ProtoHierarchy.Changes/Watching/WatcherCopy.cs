namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// Which rows a watcher has, each with a hash of what it was sent. So it hears of no other row, and of no change that it
/// cannot see. Past the limits the ids are forgotten, and any row may be one that it has.
/// </summary>
internal sealed class WatcherCopy(WatchRoom room) : IDisposable
{
    private const int MostIds = 100_000;
    private const int MostIdsOfServer = 5_000_000;

    private Dictionary<string, long>? _hashes = [];

    /// <summary>Then it must never be told of a row that it does not have.</summary>
    public bool IsPrivate { get; set; }

    public bool IsKnown => _hashes is not null;

    /// <summary>Says whether the watcher must be told.</summary>
    public bool Put(WatchedRow row)
    {
        if (_hashes is null)
        {
            return true;
        }

        var isNew = !_hashes.TryGetValue(row.Id, out var hash);
        _hashes[isNew ? room.Shared(row.Id) : row.Id] = row.Hash;
        if (isNew && (room.CountIds(1) > MostIdsOfServer || _hashes.Count > MostIds))
        {
            Forget();
        }

        return isNew || hash != row.Hash;
    }

    /// <inheritdoc cref="Put"/>
    public bool Remove(string id)
    {
        var had = _hashes?.Remove(id);
        _ = had == true ? room.CountIds(-1) : 0;
        return had != false;
    }

    /// <summary>Starts again, and gives what it had.</summary>
    public Dictionary<string, long> Clear()
    {
        (var old, _hashes) = (_hashes ?? [], []);
        room.CountIds(-old.Count);
        return old;
    }

    public void Trim() => _hashes?.TrimExcess();

    public void Dispose() => Clear();

    public void Forget()
    {
        var count = Clear().Count;
        _hashes =
            !IsPrivate ? null
            : count > MostIds
                ? throw new ApiException(
                    ErrorReason.InvalidField,
                    $"The watch has more than {MostIds} rows, which is the most where rules or a query filter choose them. Narrow its filter."
                )
            : throw new ApiException(
                ErrorReason.Overloaded,
                "The server's watches have too many rows. Try again later."
            );
    }
}
