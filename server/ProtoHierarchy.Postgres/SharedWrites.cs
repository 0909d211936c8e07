using System.Data;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Postgres;

/// <summary>
/// Lets the small writes that wait for one table share a round trip and its commit. Nothing waits for a group to fill,
/// and none is answered until that has committed.
/// </summary>
/// <param name="mostAtOnce">How many groups may be under way, each on a connection of its own.</param>
/// <param name="table">Is told when a statement finds it changed.</param>
/// <param name="send">Adds the statements of some writes to a batch, runs it, and gives each write its result.</param>
/// <param name="newKeysOf">Gives the keys of the rows that a write has added, or null if it has stored nothing.</param>
internal sealed class SharedWrites<T>(
    int mostAtOnce,
    TableCheck table,
    Func<NpgsqlBatch, List<T>, CancellationToken, Task> send,
    Func<T, object[]?> newKeysOf
)
{
    /// <summary>One caller's wait for another transaction's row must not hold up all who come after it.</summary>
    private const string Impatience = "SELECT set_config('lock_timeout', '20ms', true)";

    /// <summary>So many must be waiting for a further group to start, since small ones cost more for each write.</summary>
    private const int Backlog = 6;

    private readonly Lock _lock = new();
    private List<Write> _waiting = [];
    private int _drains;

    /// <param name="write">The write.</param>
    /// <param name="record">What is to be logged with it, if anything.</param>
    /// <param name="mayShare">If not, or if its group fails, it runs alone.</param>
    /// <param name="own">The caller's connection.</param>
    /// <param name="cancellationToken">A caller can give up, but its write goes on once it is among those of others.</param>
    public async Task RunAsync(
        T write,
        ISaveRecord? record,
        bool mayShare,
        IRelationalConnection own,
        CancellationToken cancellationToken
    )
    {
        var waiting = new Write(write, record, cancellationToken);
        if (mayShare && await JoinAsync(waiting, own))
        {
            return;
        }

        await own.OpenAsync(cancellationToken);
        try
        {
            await using var batch = new NpgsqlBatch((NpgsqlConnection)own.DbConnection) { Timeout = TimeoutOf(own) };
            await SendAsync(batch, [waiting], cancellationToken);
        }
        finally
        {
            await own.CloseAsync();
        }
    }

    private static int TimeoutOf(IRelationalConnection connection) =>
        connection.CommandTimeout ?? ((NpgsqlConnection)connection.DbConnection).CommandTimeout;

    private async Task SendAsync(NpgsqlBatch batch, List<Write> writes, CancellationToken cancellationToken)
    {
        // The records need the keys, and so a round trip of their own.
        await using var transaction = writes.Exists(write => write.Record is not null)
            ? await batch.Connection!.BeginTransactionAsync(IsolationLevel.ReadCommitted, cancellationToken)
            : null;
        try
        {
            await send(batch, writes.ConvertAll(write => write.Value), cancellationToken);
        }
        catch (PostgresException error) when (table.LearnFrom(error))
        {
            // Nothing was stored. As after a lost race, each write runs again.
            throw new DbUpdateConcurrencyException("The table has changed.", error);
        }

        var records = new List<ISaveRecord>();
        foreach (var write in writes)
        {
            if (write.Record is { } record && newKeysOf(write.Value) is { } keys)
            {
                record.SetKeys(keys);
                records.Add(record);
            }
        }

        await (
            records is [var first, ..]
                ? first.CommitAsync(batch.Connection!, records, cancellationToken)
                : transaction?.CommitAsync(cancellationToken) ?? Task.CompletedTask
        );
    }

    /// <summary>False if nothing was stored.</summary>
    private Task<bool> JoinAsync(Write write, IRelationalConnection like)
    {
        lock (_lock)
        {
            if (_drains == 0 || (_drains < mostAtOnce && _waiting.Count + 1 == Backlog))
            {
                var (connection, timeout) = (like.Another(), TimeoutOf(like));
                ThreadPool.UnsafeQueueUserWorkItem(own => _ = DrainAsync(own, timeout), connection, preferLocal: false);
                _drains++;
            }

            _waiting.Add(write);
        }

        return write.IsStored.Task.WaitAsync(write.CancellationToken);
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
                    group.ForEach(write => write.IsStored.SetResult(true));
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
    private async Task CommitAsync(NpgsqlConnection connection, int timeout, List<Write> group)
    {
        await connection.OpenAsync();
        try
        {
            await using var batch = new NpgsqlBatch(connection)
            {
                Timeout = timeout,
                BatchCommands = { new(Impatience) },
            };
            await SendAsync(batch, group, CancellationToken.None);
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
        group.ForEach(write =>
            _ = isForEachAlone ? write.IsStored.TrySetResult(false) : write.IsStored.TrySetException(error)
        );
    }

    private sealed record Write(T Value, ISaveRecord? Record, CancellationToken CancellationToken)
    {
        public TaskCompletionSource<bool> IsStored { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
