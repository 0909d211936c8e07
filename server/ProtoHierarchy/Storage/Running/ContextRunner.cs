using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Runs work as plain EF, on the request's own context.</summary>
internal sealed class ContextRunner(ContextSource source, DatabaseInfo database) : IDisposable
{
    /// <summary>The work that this flow is inside of. A rule or a save hook may itself call a resource.</summary>
    private static readonly AsyncLocal<Enclosing?> s_enclosing = new();

    private readonly SemaphoreSlim _connections = new(Providers.MostConnections);
    private readonly SemaphoreSlim _writer = new(1);
    private long _lastFoundLocked;

    public async Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        SemaphoreSlim? queue,
        CancellationToken cancellationToken
    )
    {
        var context = source.Resolve(scope);
        using var held = new HeldSemaphores();
        await WaitAsync(held, scope, context, isWrite: false, queue, cancellationToken);
        s_enclosing.Value = new(context, Write: null, s_enclosing.Value);
        var unit = new UnitOfWork(context, cancellationToken);
        return await (database.Provider == Provider.Sqlite ? SqliteInterruption.RunAsync(unit, read) : read(unit));
    }

    public async Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        SemaphoreSlim? queue,
        CancellationToken cancellationToken
    )
    {
        var context = source.Resolve(scope);
        using var held = new HeldSemaphores();
        await WaitAsync(held, scope, context, isWrite: true, queue, cancellationToken);
        try
        {
            return await Retries.RunAsync(
                context,
                () => AttemptAsync(context, write, cancellationToken),
                cancellationToken
            );
        }
        catch (Exception error) when (DatabaseFaults.IsLocked(error))
        {
            _lastFoundLocked = Stopwatch.GetTimestamp();
            throw;
        }
    }

    public void Dispose()
    {
        _connections.Dispose();
        _writer.Dispose();
    }

    private static async Task<T> AttemptAsync<T>(
        DbContext context,
        Func<UnitOfWork, Task<T>> write,
        CancellationToken cancellationToken
    )
    {
        var outer = EnclosingOn(context).FirstOrDefault(work => work.Write is not null)?.Write;
        var joins = outer is null && Transactions.IsOpen(context);
        var unit = new UnitOfWork(context, cancellationToken) { Held = HeldEntities.SetAside(context.ChangeTracker) };
        s_enclosing.Value = new(context, unit, s_enclosing.Value);

        async Task<T> RunAsync()
        {
            var result = await write(unit);
            return joins && unit.AfterCommit.Count > 0 && !WatchedTransaction.CanWatch(context)
                ? throw new InvalidOperationException(
                    $"AfterCommitAsync cannot learn when a transaction of {context.GetType().Name} commits. Call UseProtoHierarchy() on its options."
                )
                : result;
        }

        var succeeded = false;
        try
        {
            var result = await Transactions.RunAsync(context, RunAsync, cancellationToken);
            succeeded = true;
            if ((joins || outer is not null) && unit.AfterCommit.Count > 0)
            {
                DeferAfterCommit(unit, outer);
            }

            return result;
        }
        finally
        {
            unit.ForgetSaved();
            unit.Held?.GiveBack(succeeded);
        }
    }

    /// <summary>The commit is that of the application's transaction, or of the write that this one is inside of.</summary>
    private static void DeferAfterCommit(UnitOfWork unit, UnitOfWork? outer)
    {
        var isCommitted = WatchedTransaction.CanWatch(unit.Context)
            ? WatchedTransaction.Watch(unit.Context)
            : () => true;
        if (outer is null)
        {
            unit.IsCommittedLater = isCommitted;
            return;
        }

        unit.AfterCommit.ForEach(action => outer.AfterCommit.Add(() => isCommitted() ? action() : Task.CompletedTask));
        unit.AfterCommit.Clear();
    }

    private static IEnumerable<Enclosing> EnclosingOn(DbContext context)
    {
        for (var work = s_enclosing.Value; work is not null; work = work.Outer)
        {
            if (work.Context == context)
            {
                yield return work;
            }
        }
    }

    private async ValueTask WaitAsync(
        HeldSemaphores held,
        IServiceProvider scope,
        DbContext context,
        bool isWrite,
        SemaphoreSlim? queue,
        CancellationToken cancellationToken
    )
    {
        if (s_enclosing.Value is null)
        {
            await held.EnterAsync(scope.GetRequiredService<RequestState>().Lock, cancellationToken);
        }

        if (EnclosingOn(context).Any())
        {
            return;
        }

        // This comes first, since EF uses the connection as soon as a context is asked anything.
        if (database.SharesConnection)
        {
            await held.EnterAsync(_writer, cancellationToken);
            return;
        }

        // Work inside a transaction may hold the very locks that those ahead in a queue are waiting for.
        if (Transactions.IsOpen(context))
        {
            return;
        }

        await (queue is null ? ValueTask.CompletedTask : held.EnterAsync(queue, cancellationToken));

        // SQLite's own lock is polled, so many writers starve on it. InMemory would show a reader half of a write.
        if (database.Provider == Provider.InMemory || (isWrite && database.Provider.HasOneWriter()))
        {
            var since = Stopwatch.GetTimestamp();
            await held.EnterAsync(_writer, cancellationToken);
            if (_lastFoundLocked > since)
            {
                throw DatabaseFaults.Unavailable("is locked");
            }
        }

        await held.EnterAsync(_connections, cancellationToken);
    }

    private sealed record Enclosing(DbContext Context, UnitOfWork? Write, Enclosing? Outer);
}
