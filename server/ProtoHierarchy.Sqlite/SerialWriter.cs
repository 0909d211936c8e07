using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Data.Sqlite;
using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;
using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>
/// The one thread that writes to SQLite. Writers never sleep on SQLite's lock, and those that wait
/// share a transaction and so one sync to disk. None is answered until that has committed.
/// </summary>
internal sealed class SerialWriter : IDisposable
{
    private const int ChangesBetweenChecks = 1000;

    /// <summary>Past this, one more sync costs little beside the wait of the group's first caller.</summary>
    private static readonly TimeSpan s_longestGroup = TimeSpan.FromMilliseconds(400);

    private readonly ContextPool _contexts;
    private readonly BlockingCollection<Write> _queue = [];
    private readonly bool _sharesCommits;
    private readonly LogTrimmer _log = new();
    private readonly Thread _thread;
    private DbContext? _context;
    private int _lastCheck = -1;

    public SerialWriter(ContextPool contexts, bool sharesCommits)
    {
        (_contexts, _sharesCommits) = (contexts, sharesCommits);
        _thread = new Thread(Drain) { Name = "ProtoHierarchy writer", IsBackground = true };
        _thread.UnsafeStart();
    }

    public async Task<T> RunAsync<T>(Func<UnitOfWork, Task<T>> work, CancellationToken cancellationToken)
    {
        // A caller can cancel while it waits, but not once its write has begun among those of others.
        var write = new Write(
            context => work(new(context, CancellationToken.None)).GetAwaiter().GetResult(),
            cancellationToken
        );

        _queue.Add(write, CancellationToken.None);
        return (T)(await write.Answer.Task.WaitAsync(cancellationToken))!;
    }

    public void Dispose()
    {
        _queue.CompleteAdding();
        _thread.Join();
        _queue.Dispose();
        _context?.Dispose();
    }

    private static sqlite3 HandleOf(DbContext context) =>
        ((SqliteConnection)context.Database.GetDbConnection()).Handle!;

    private void Drain()
    {
        foreach (var first in _queue.GetConsumingEnumerable())
        {
            Commit([first], admitsOthers: _sharesCommits);
            if (_context is not null)
            {
                Tidy(HandleOf(_context));
            }
        }
    }

    private void Tidy(sqlite3 sqlite)
    {
        _log.TrimIfNeeded(sqlite);
        var check = raw.sqlite3_total_changes(sqlite) / ChangesBetweenChecks;
        if (check != _lastCheck)
        {
            _lastCheck = check;
            PlannerStatistics.Refresh(sqlite);
        }
    }

    private DbContext Open()
    {
        var context = _contexts.Create();
        context.Database.AutoSavepointsEnabled = false;

        // Index pages stay in memory, and one that many commits change is copied out of the log once. A log
        // that has had to grow shrinks again.
        raw.sqlite3_exec(
            HandleOf(context),
            "PRAGMA cache_size = -12000; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 50331648"
        );
        return context;
    }

    private void Commit(List<Write> group, bool admitsOthers)
    {
        var began = false;
        try
        {
            var context = _context ??= Open();
            using var transaction = context.Database.BeginTransaction();
            began = true;
            var start = Stopwatch.GetTimestamp();
            for (var index = 0; index < group.Count; index++)
            {
                Run(group[index], context);
                if (admitsOthers && Stopwatch.GetElapsedTime(start) < s_longestGroup && _queue.TryTake(out var next))
                {
                    group.Add(next);
                }
            }

            transaction.Commit();
            group.ForEach(write => write.Finish());
        }
        catch (Exception error)
        {
            _context?.Dispose();
            _context = null;
            if (began && group.Count > 1)
            {
                // All of it is rolled back. Run alone, only the write at fault fails.
                group.ForEach(write => Commit([write], admitsOthers: false));
                return;
            }

            // If the lock could not be had, those queued behind have waited for it as long.
            while (!began && _queue.TryTake(out var next))
            {
                group.Add(next);
            }

            group.ForEach(write => write.Answer.TrySetException(error));
        }
    }

    private static void Run(Write write, DbContext context)
    {
        int Changes() => raw.sqlite3_total_changes(HandleOf(context));

        if (write.CancellationToken.IsCancellationRequested)
        {
            write.Answer.TrySetCanceled(write.CancellationToken);
            return;
        }

        var before = Changes();
        try
        {
            write.Refusal = null;

            // An entity's own code may read the culture or an ambient user, so it runs as its caller.
            ExecutionContext.Run(write.Caller, _ => write.Result = write.Work(context), null);
        }
        catch (ApiException refusal) when (Changes() == before)
        {
            write.Refusal = refusal;
        }

        context.ChangeTracker.Clear();
    }

    private sealed record Write(Func<DbContext, object?> Work, CancellationToken CancellationToken)
    {
        public TaskCompletionSource<object?> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public ExecutionContext Caller { get; } = ExecutionContext.Capture()!;

        public object? Result { get; set; }

        public ApiException? Refusal { get; set; }

        public void Finish() => _ = Refusal is null ? Answer.TrySetResult(Result) : Answer.TrySetException(Refusal);
    }
}
