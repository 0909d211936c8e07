using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// Lets the small writes that wait for one table share a round trip and its commit. Nothing waits for a group to fill,
/// and none is answered until that has committed.
/// </summary>
/// <param name="table">The table.</param>
/// <param name="mostAtOnce">How many groups may be under way, each on a connection of its own.</param>
internal sealed class SharedWrites(PlainTable table, int mostAtOnce)
{
    /// <summary>More new rows than this are worth a commit and a connection of their own.</summary>
    public const int MostRows = 16;

    /// <summary>One caller's wait for another transaction's row must not hold up all who come after it.</summary>
    private const string Impatience = "SELECT set_config('lock_timeout', '20ms', true)";

    private readonly Lock _lock = new();
    private List<Write> _waiting = [];
    private int _drains;

    /// <summary>The keys of the new rows, or null if nothing was stored and the caller must make its write alone.</summary>
    /// <param name="rows">The rows to insert.</param>
    /// <param name="update">Or else an update, which afterwards says how many rows it changed.</param>
    /// <param name="like">The caller's connection, which is closed.</param>
    /// <param name="cancellationToken">A caller can give up, but its write goes on once it is among those of others.</param>
    public Task<List<object>?> TryAsync(
        List<object?[]> rows,
        NpgsqlBatchCommand? update,
        IRelationalConnection like,
        CancellationToken cancellationToken
    )
    {
        var write = new Write(rows, update, cancellationToken);
        lock (_lock)
        {
            if (_drains < mostAtOnce)
            {
                var connection = (NpgsqlConnection)((ICloneable)like.DbConnection).Clone();
                var timeout = like.CommandTimeout ?? connection.CommandTimeout;
                ThreadPool.UnsafeQueueUserWorkItem(own => _ = DrainAsync(own, timeout), connection, preferLocal: false);
                _drains++;
            }

            _waiting.Add(write);
        }

        return write.Keys.Task.WaitAsync(cancellationToken);
    }

    private async Task DrainAsync(NpgsqlConnection connection, int timeout)
    {
        await using (connection)
        {
            while (TakeWaiting() is { } group)
            {
                try
                {
                    var keys = await CommitAsync(connection, timeout, group);
                    var start = 0;
                    foreach (var write in group)
                    {
                        write.Keys.SetResult(keys.GetRange(start, write.Rows.Count));
                        start += write.Rows.Count;
                    }
                }
                catch (Exception error)
                {
                    Fail(group, error);
                }
            }
        }
    }

    private List<Write>? TakeWaiting()
    {
        lock (_lock)
        {
            var group = _waiting.FindAll(write => !write.CancellationToken.IsCancellationRequested);
            _waiting = [];
            _drains -= group.Count == 0 ? 1 : 0;
            return group.Count > 0 ? group : null;
        }
    }

    /// <summary>The statements of one batch are one transaction.</summary>
    private async Task<List<object>> CommitAsync(NpgsqlConnection connection, int timeout, List<Write> group)
    {
        await connection.OpenAsync();
        try
        {
            await using var batch = new NpgsqlBatch(connection)
            {
                Timeout = timeout,
                BatchCommands = { new(Impatience) },
            };
            foreach (var update in group.Select(write => write.Update).OfType<NpgsqlBatchCommand>())
            {
                batch.BatchCommands.Add(update);
            }

            List<object?[]> rows = [.. group.SelectMany(write => write.Rows)];
            if (rows.Count > 0)
            {
                batch.BatchCommands.Add(table.InsertOf(rows));
            }

            // The reader passes over the updates, which give no rows.
            await using var reader = await batch.ExecuteReaderAsync();
            await reader.NextResultAsync();
            return await table.ReadKeysAsync(reader, rows.Count, CancellationToken.None);
        }
        finally
        {
            await connection.CloseAsync();
        }
    }

    /// <summary>After an error, all is rolled back, and alone only the write at fault fails. With no answer, it may all be stored.</summary>
    private static void Fail(List<Write> group, Exception error)
    {
        var isForEachAlone = error switch
        {
            PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable } => true,

            // The driver refuses a value, such as a time of the wrong kind, before it has sent all.
            PostgresException { InvariantSeverity: "ERROR" } or ArgumentException or InvalidCastException => group.Count
                > 1,
            _ => false,
        };
        group.ForEach(write => _ = isForEachAlone ? write.Keys.TrySetResult(null) : write.Keys.TrySetException(error));
    }

    private sealed record Write(List<object?[]> Rows, NpgsqlBatchCommand? Update, CancellationToken CancellationToken)
    {
        public TaskCompletionSource<List<object>?> Keys { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
