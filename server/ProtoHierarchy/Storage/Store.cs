using System.Transactions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Storage;

/// <summary>Runs the reads and writes of one context, with the same promises on every database and each way to run.</summary>
internal sealed partial class Store : IDisposable
{
    private const int MostWaiting = 1024;

    private readonly IServiceScopeFactory _scopes;
    private readonly ILogger _logger;
    private readonly RequestRunner _plain;
    private readonly IRunner? _shortcut;
    private int _waiting;
    private long _nextWarning;

    public Store(ContextSource source, IServiceScopeFactory scopes, ILogger logger)
    {
        (Source, _scopes, _logger) = (source, scopes, logger);

        // A second scope shows what differs from request to request.
        var (scope, another) = (scopes.CreateAsyncScope(), scopes.CreateAsyncScope());
        try
        {
            using var standIn = source.FindStandIn(scope.ServiceProvider);
            var context = standIn ?? source.Resolve(scope.ServiceProvider);
            (Model, Provider) = (context.Model, Providers.Of(context));
            SortsNullsLast = Providers.SortsNullsLast(context);
            RefusesUnorderedLimits = Providers.RefusesUnorderedLimits(context);
            MayHideRows = source.IsGuest || PlainContext.CanTellDatabaseOfCaller(context);
            var sharesConnection =
                standIn is null
                && Providers.GivenConnectionOf(context) is { } given
                && given == Providers.GivenConnectionOf(source.Resolve(another.ServiceProvider));
            _plain = new RequestRunner(source, Provider, sharesConnection);

            var obstacle = standIn is null
                ? source.Shortcut?.FindObstacle(source, context, scope.ServiceProvider, another.ServiceProvider)
                : "it cannot be made outside a request";
            if (source.Shortcut is not null && obstacle is not null)
            {
                LogNoShortcut(logger, source.Type.Name, obstacle);
            }
            else if (source.Shortcut is not null)
            {
                _shortcut = source.Shortcut.Start(context, logger);
                LogShortcut(logger, source.Type.Name);
            }
        }
        finally
        {
            Task.WaitAll(scope.DisposeAsync().AsTask(), another.DisposeAsync().AsTask());
        }
    }

    public ContextSource Source { get; }

    public IModel Model { get; }

    public Provider Provider { get; }

    public bool HasOneWriter => Provider.HasOneWriter();

    public bool SortsNullsLast { get; }

    public bool RefusesUnorderedLimits { get; }

    /// <summary>Whether the database itself may show each caller other rows, as row security does.</summary>
    public bool MayHideRows { get; }

    /// <summary>Whether the last write that reached the database found it unavailable.</summary>
    public bool IsFailing { get; private set; }

    public bool PrefersConstant(object value) => _shortcut?.PrefersConstant(value) == true;

    /// <summary>Runs untracked queries for the caller whose services are <paramref name="scope"/>.</summary>
    public Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        CancellationToken cancellationToken
    ) => GuardAsync(() => RunnerFor(scope).ReadAsync(scope, read, cancellationToken), cancellationToken);

    /// <summary>
    /// Runs a write, all or nothing. It is durable on return, unless it joined the application's transaction. It is
    /// run again after a conflict, so it must start from the request each time.
    /// </summary>
    /// <param name="scope">The caller's services.</param>
    /// <param name="write">The work.</param>
    /// <param name="shape">What is known of it.</param>
    /// <param name="afterCall">Takes what must wait until the application has ended its transaction.</param>
    /// <param name="cancellationToken">Ends the work.</param>
    public async Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        WriteShape shape,
        Action<Func<Task>>? afterCall,
        CancellationToken cancellationToken
    )
    {
        UnitOfWork? last = null;
        T result;
        try
        {
            result = await GuardAsync(
                () => RunnerFor(scope).WriteAsync(scope, work => write(last = work), shape, cancellationToken),
                cancellationToken
            );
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
        return await WriteAsync(scope.ServiceProvider, write, WriteShape.Any, afterCall: null, cancellationToken);
    }

    public void Dispose()
    {
        _shortcut?.Dispose();
        _plain.Dispose();
    }

    /// <summary>A request that has its own context may have begun a transaction on it, or changed it in any way.</summary>
    private IRunner RunnerFor(IServiceProvider scope) =>
        _shortcut is null || scope.GetRequiredService<RequestState>().HasContext || Transaction.Current is not null
            ? _plain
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

    [LoggerMessage(LogLevel.Warning, "{Context} runs as plain EF, without its shortcuts, because {Obstacle}.")]
    private static partial void LogNoShortcut(ILogger logger, string context, string obstacle);

    [LoggerMessage(LogLevel.Debug, "{Context} runs with its shortcuts.")]
    private static partial void LogShortcut(ILogger logger, string context);

    [LoggerMessage(LogLevel.Error, "A write was committed, and then AfterCommitAsync failed.")]
    private static partial void LogAfterCommitFailed(ILogger logger, Exception error);
}
