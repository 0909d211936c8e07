using Npgsql;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// Lets the small inserts that wait for one table share a statement and its commit. Nothing waits for a group to fill,
/// and none is answered until that has committed.
/// </summary>
internal sealed class SharedInserts(PlainTable table)
{
    /// <summary>More rows than this are worth a commit and a connection of their own.</summary>
    private const int MostRows = 16;

    /// <summary>One caller's wait for another transaction's row must not hold up all who come after it.</summary>
    private const string Impatience = "SELECT set_config('lock_timeout', '20ms', true)";

    private readonly Lock _lock = new();
    private List<Insert> _waiting = [];
    private bool _isDraining;

    /// <summary>The keys of the rows, or null if nothing was stored and the caller must insert them itself.</summary>
    /// <param name="rows">One write's rows.</param>
    /// <param name="like">A closed connection to the database.</param>
    /// <param name="timeout">The seconds that a command may take, if the context says.</param>
    /// <param name="cancellationToken">A caller can give up, but its rows go on once they are among those of others.</param>
    public Task<List<object>?> TryInsertAsync(
        List<object?[]> rows,
        NpgsqlConnection like,
        int? timeout,
        CancellationToken cancellationToken
    )
    {
        if (rows.Count > MostRows)
        {
            return Task.FromResult<List<object>?>(null);
        }

        var insert = new Insert(rows, cancellationToken);
        lock (_lock)
        {
            _waiting.Add(insert);
            if (!_isDraining)
            {
                var connection = (NpgsqlConnection)((ICloneable)like).Clone();
                _isDraining = true;
                ThreadPool.UnsafeQueueUserWorkItem(
                    own => _ = DrainAsync(own, timeout ?? own.CommandTimeout),
                    connection,
                    preferLocal: false
                );
            }
        }

        return insert.Keys.Task.WaitAsync(cancellationToken);
    }

    private async Task DrainAsync(NpgsqlConnection connection, int timeout)
    {
        await using (connection)
        {
            while (TakeWaiting() is { } group)
            {
                try
                {
                    await CommitAsync(connection, timeout, group);
                }
                catch (Exception error)
                {
                    Fail(group, error);
                }
            }
        }
    }

    private List<Insert>? TakeWaiting()
    {
        lock (_lock)
        {
            var group = _waiting.FindAll(insert => !insert.CancellationToken.IsCancellationRequested);
            (_waiting, _isDraining) = ([], group.Count > 0);
            return _isDraining ? group : null;
        }
    }

    private async Task CommitAsync(NpgsqlConnection connection, int timeout, List<Insert> group)
    {
        await connection.OpenAsync();
        try
        {
            await using var batch = new NpgsqlBatch(connection)
            {
                Timeout = timeout,
                BatchCommands = { new(Impatience) },
            };
            var keys = await table.InsertAsync(
                batch,
                [.. group.SelectMany(insert => insert.Rows)],
                CancellationToken.None
            );
            var start = 0;
            foreach (var insert in group)
            {
                insert.Keys.SetResult(keys.GetRange(start, insert.Rows.Count));
                start += insert.Rows.Count;
            }
        }
        finally
        {
            await connection.CloseAsync();
        }
    }

    /// <summary>After an error, all is rolled back, and alone only the write at fault fails. With no answer, it may all be stored.</summary>
    private static void Fail(List<Insert> group, Exception error)
    {
        var isForEachAlone = error switch
        {
            PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable } => true,

            // The driver refuses a value, such as a time of the wrong kind, before it has sent all.
            PostgresException { InvariantSeverity: "ERROR" } or ArgumentException or InvalidCastException => group.Count
                > 1,
            _ => false,
        };
        group.ForEach(insert =>
            _ = isForEachAlone ? insert.Keys.TrySetResult(null) : insert.Keys.TrySetException(error)
        );
    }

    private sealed record Insert(List<object?[]> Rows, CancellationToken CancellationToken)
    {
        public TaskCompletionSource<List<object>?> Keys { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
