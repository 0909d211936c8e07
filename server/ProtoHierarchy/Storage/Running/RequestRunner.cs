using System.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Plain EF, on the request's own context.</summary>
/// <param name="source">Gives that context.</param>
/// <param name="provider">Its database.</param>
/// <param name="sharesConnection">Whether all requests have one connection, as with <c>UseSqlite(openConnection)</c>.</param>
internal sealed class RequestRunner(ContextSource source, Provider provider, bool sharesConnection) : IRunner
{
    /// <summary>The work that this flow is inside of. A rule or a save hook may itself call a resource.</summary>
    private static readonly AsyncLocal<Enclosing?> s_enclosing = new();

    private readonly SemaphoreSlim _connections = Turns.ForConnections(provider);
    private readonly SemaphoreSlim _large = Turns.ForLargeSaves();
    private readonly SemaphoreSlim _writer = new(1);
    private long _lastFoundLocked;

    public async Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        CancellationToken cancellationToken
    )
    {
        var context = source.Resolve(scope);
        using var turns = new Turns();
        await WaitAsync(turns, scope, context, write: null, cancellationToken);
        s_enclosing.Value = new(context, Write: null, s_enclosing.Value);
        var work = new UnitOfWork(context, cancellationToken);
        return await (provider == Provider.Sqlite ? SqliteInterruption.RunAsync(work, read) : read(work));
    }

    public async Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        WriteShape shape,
        CancellationToken cancellationToken
    )
    {
        var context = source.Resolve(scope);
        using var turns = new Turns();
        await WaitAsync(turns, scope, context, shape, cancellationToken);

        var hasNoHooks = shape != WriteShape.Any && SaveHooks.AreAbsent(context);
        Task<T> RunAsync(bool isBare) => AttemptAsync(context, write, hasNoHooks, isBare, cancellationToken);

        try
        {
            return await Retries.RunAsync(
                context,
                provider,
                () => RunAsync(isBare: false),
                hasNoHooks && CanSaveBare(context) ? () => RunAsync(isBare: true) : null,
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
        _large.Dispose();
        _writer.Dispose();
    }

    /// <summary>
    /// Whether one save can go without a transaction around it, as it would in the application's own code. EF makes it
    /// all or nothing by itself, and on PostgreSQL each statement sees the latest commits, in a transaction or not.
    /// </summary>
    private bool CanSaveBare(DbContext context) =>
        provider == Provider.Postgres
        && !Transactions.IsOpen(context)
        && context.Database.AutoTransactionBehavior != AutoTransactionBehavior.Never;

    private async Task<T> AttemptAsync<T>(
        DbContext context,
        Func<UnitOfWork, Task<T>> write,
        bool hasNoHooks,
        bool isBare,
        CancellationToken cancellationToken
    )
    {
        var outer = EnclosingOn(context).FirstOrDefault(work => work.Write is not null)?.Write;
        var joins = !isBare && outer is null && Transactions.IsOpen(context);
        using var work = new BorrowedContext(context, cancellationToken)
        {
            HasNoHooks = hasNoHooks,
            CommitsOnSave = isBare,
        };
        s_enclosing.Value = new(context, work, s_enclosing.Value);
        async Task<T> RunAsync()
        {
            var result = await write(work);
            if (joins && work.AfterCommit.Count > 0)
            {
                CommitWatcher.Require(context);
            }

            return result;
        }

        // The driver resets a connection each time it is taken, so one is kept for all of it, as a transaction would.
        async Task<T> RunBareAsync()
        {
            await using var held = await context.GetService<IRelationalConnection>().HoldAsync(cancellationToken);
            return await write(work);
        }

        var result = await (
            isBare ? RunBareAsync() : Transactions.RunAsync(context, provider, RunAsync, cancellationToken)
        );
        work.Succeeded = true;
        if (outer is not null)
        {
            outer.AfterCommit.AddRange(work.AfterCommit);
            work.AfterCommit.Clear();
        }
        else if (joins && work.AfterCommit.Count > 0)
        {
            work.IsCommittedLater = CommitWatcher.Watch(context);
        }

        return result;
    }

    private async ValueTask WaitAsync(
        Turns turns,
        IServiceProvider scope,
        DbContext context,
        WriteShape? write,
        CancellationToken cancellationToken
    )
    {
        if (s_enclosing.Value is null)
        {
            await turns.TakeAsync(scope.GetRequiredService<RequestState>().Turn, cancellationToken);
        }

        if (EnclosingOn(context).Any())
        {
            return;
        }

        // This comes first, since EF uses the connection as soon as a context is asked anything.
        if (sharesConnection)
        {
            await turns.TakeAsync(_writer, cancellationToken);
            return;
        }

        // Work inside a transaction may hold the very locks that those ahead in a queue are waiting for.
        if (Transactions.IsOpen(context))
        {
            return;
        }

        // SQLite's own lock is polled, so many writers starve on it. InMemory would show a reader half of a write.
        if (provider == Provider.InMemory || (write is not null && provider.HasOneWriter()))
        {
            var since = Stopwatch.GetTimestamp();
            await turns.TakeAsync(_writer, cancellationToken);
            if (_lastFoundLocked > since)
            {
                throw DatabaseFaults.Unavailable("is locked");
            }
        }

        // A hook could take any time, and keep the others waiting for nothing.
        if (write == WriteShape.OneLargeSave && SaveHooks.AreAbsent(context))
        {
            await turns.TakeAsync(_large, cancellationToken);
        }

        await turns.TakeAsync(_connections, cancellationToken);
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

    private sealed record Enclosing(DbContext Context, UnitOfWork? Write, Enclosing? Outer);
}
