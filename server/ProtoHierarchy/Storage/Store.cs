using System.Transactions;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Storage;

/// <summary>Runs the reads and writes of one context, with the same promises on every database and each way to run.</summary>
internal sealed partial class Store : IDisposable
{
    private const int MostWaiting = 1024;
    private const int LargeWrite = 100;

    private readonly IServiceScopeFactory _scopes;
    private readonly ILogger _logger;
    private readonly ContextRunner _runner;
    private readonly IShortcut? _shortcut;

    /// <summary>More at once would only keep more tracked rows alive for the collector to move, and take the connections of small writes.</summary>
    private readonly SemaphoreSlim _largeWrites = new(Math.Max(3, Environment.ProcessorCount));
    private readonly SemaphoreSlim _searches = new(Providers.MostConnections * 3 / 4);
    private int _waiting;
    private long _nextWarning;

    public Store(ContextSource source, IServiceScopeFactory scopes, ILogger logger)
    {
        (Source, _scopes, _logger) = (source, scopes, logger);

        using var startup = new StartupContext(source, scopes);
        Database = new(startup);
        _runner = new(source, Database);
        _shortcut = source.StartShortcut?.Invoke(startup, logger);
    }

    public ContextSource Source { get; }

    public DatabaseInfo Database { get; }

    /// <summary>Whether the last write that reached the database found it unavailable.</summary>
    public bool IsFailing { get; private set; }

    /// <inheritdoc cref="IShortcut.PrefersConstant"/>
    public bool PrefersConstant(object value) => _shortcut?.PrefersConstant(value) == true;

    /// <summary>Runs untracked queries, within the time limit.</summary>
    /// <param name="scope">The caller's services.</param>
    /// <param name="read">The work.</param>
    /// <param name="searches">Whether it may be slow. Such reads never take the last connections.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public async Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        bool searches,
        CancellationToken cancellationToken
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        limit.CancelAfter(Source.ReadTimeLimit);

        async Task<T> WatchedAsync(UnitOfWork unit)
        {
            using var watched = SpareThreads.Watch();
            return await read(unit);
        }

        async Task<T> RunAsync()
        {
            if (ShortcutFor(scope) is not { } shortcut)
            {
                return await _runner.ReadAsync(scope, WatchedAsync, searches ? _searches : null, limit.Token);
            }

            using var held = searches ? new HeldSemaphores() : null;
            await (held?.EnterAsync(_searches, limit.Token) ?? ValueTask.CompletedTask);
            return await shortcut.ReadAsync(WatchedAsync, limit.Token);
        }

        try
        {
            return await GuardAsync(RunAsync, limit.Token);
        }
        catch (Exception error)
            when (error is not ApiException
                && limit.IsCancellationRequested
                && !cancellationToken.IsCancellationRequested
            )
        {
            throw new ApiException(
                ErrorReason.TimedOut,
                FormattableString.Invariant(
                    $"The read was stopped at its time limit of {Source.ReadTimeLimit.TotalSeconds} s. Ask for less, or try again later."
                )
            );
        }
    }

    /// <summary>
    /// Runs a write, all or nothing. It is durable on return, unless it joined the application's transaction. It is
    /// run again after a conflict, so it must start from the request each time.
    /// </summary>
    /// <param name="scope">The caller's services.</param>
    /// <param name="write">The work.</param>
    /// <param name="rows">How many its request has.</param>
    /// <param name="afterCall">Takes what must wait until the application has ended its transaction.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public async Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        int rows,
        Action<Func<Task>>? afterCall,
        CancellationToken cancellationToken
    )
    {
        UnitOfWork? last = null;
        Task<T> RunAsync(UnitOfWork unit) => write(last = unit);

        async Task<T> StartAsync()
        {
            var queue = rows >= LargeWrite && !Database.Provider.HasOneWriter() ? _largeWrites : null;
            if (ShortcutFor(scope) is not { } shortcut)
            {
                return await _runner.WriteAsync(scope, RunAsync, queue, cancellationToken);
            }

            using var held = queue is null ? null : new HeldSemaphores();
            await (held?.EnterAsync(queue!, cancellationToken) ?? ValueTask.CompletedTask);
            return await shortcut.WriteAsync(RunAsync, cancellationToken);
        }

        T result;
        try
        {
            result = await GuardAsync(StartAsync, cancellationToken);
        }
        catch (ApiException error) when (error.Reason == ErrorReason.DatabaseUnavailable)
        {
            IsFailing = true;
            throw;
        }

        IsFailing = false;
        if (last!.IsCommittedLater is { } isCommitted)
        {
            afterCall!(() => isCommitted() ? RunAfterCommitAsync(last) : Task.CompletedTask);
        }
        else
        {
            await RunAfterCommitAsync(last);
        }

        return result;
    }

    /// <summary>Runs a write of the library's own, for no caller.</summary>
    public async Task<T> InBackgroundAsync<T>(Func<UnitOfWork, Task<T>> write, CancellationToken cancellationToken)
    {
        await using var scope = _scopes.CreateAsyncScope();
        return await WriteAsync(scope.ServiceProvider, write, rows: 1, afterCall: null, cancellationToken);
    }

    public void Dispose()
    {
        _shortcut?.Dispose();
        _runner.Dispose();
        _searches.Dispose();
        _largeWrites.Dispose();
    }

    /// <summary>A request that has its own context may have begun a transaction on it, or changed it in any way.</summary>
    private IShortcut? ShortcutFor(IServiceProvider scope) =>
        _shortcut is null || scope.GetRequiredService<RequestState>().HasContext || Transaction.Current is not null
            ? null
            : _shortcut;

    private async Task RunAfterCommitAsync(UnitOfWork work)
    {
        foreach (var action in work.AfterCommit)
        {
            try
            {
                await action();
            }
            catch (Exception error)
            {
                LogAfterCommitFailed(_logger, error);
            }
        }
    }

    private async Task<T> GuardAsync<T>(Func<Task<T>> work, CancellationToken cancellationToken)
    {
        // An execution strategy that the handler is running in must see a passing fault as it is, to try again.
        var handlerRetries = ExecutionStrategy.Current?.RetriesOnFailure == true;
        try
        {
            return Interlocked.Increment(ref _waiting) <= MostWaiting
                ? await work()
                : throw new ApiException(
                    ErrorReason.Overloaded,
                    "Too many calls are waiting for the database. Try again shortly."
                );
        }
        catch (Exception error)
            when (!cancellationToken.IsCancellationRequested
                && DatabaseFaults.Explain(error) is { } refusal
                && !(handlerRetries && refusal.Reason is ErrorReason.DatabaseUnavailable or ErrorReason.WriteConflict)
            )
        {
            if (refusal.Reason == ErrorReason.DatabaseUnavailable && Environment.TickCount64 >= _nextWarning)
            {
                _nextWarning = Environment.TickCount64 + 5000;
                LogUnavailable(_logger, error.GetBaseException().Message);
            }

            throw refusal;
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The database is unavailable: {Cause}")]
    private static partial void LogUnavailable(ILogger logger, string cause);

    [LoggerMessage(LogLevel.Error, "A write was committed, and then AfterCommitAsync failed.")]
    private static partial void LogAfterCommitFailed(ILogger logger, Exception error);
}
