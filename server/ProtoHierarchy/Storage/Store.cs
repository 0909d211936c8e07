using Microsoft.Extensions.Logging;

namespace ProtoHierarchy;

/// <summary>Runs reads and writes with the same promises on every database.</summary>
internal sealed partial class Store : IDisposable
{
    private const int MostWaiting = 1024;

    private readonly ContextPool _contexts;
    private readonly ILogger _logger;
    private readonly SerialWriter? _writer;
    private readonly SemaphoreSlim _connections;
    private int _waiting;
    private long _nextWarning;

    public Store(ContextPool contexts, ILogger<Store> logger)
    {
        _contexts = contexts;
        _logger = logger;
        _writer = contexts.Kind is StoreKind.Sqlite or StoreKind.InMemory ? new SerialWriter(contexts) : null;
        _connections = new SemaphoreSlim(_writer is null ? 32 : Math.Max(8, 2 * Environment.ProcessorCount));
    }

    /// <summary>Whether the last write that reached the database found it unavailable.</summary>
    public bool IsFailing { get; private set; }

    /// <summary>Runs untracked queries. InMemory has no transactions, so there a read waits its turn among the writes.</summary>
    public Task<T> ReadAsync<T>(
        Func<DbContext, CancellationToken, Task<T>> read,
        CancellationToken cancellationToken
    ) =>
        _contexts.Kind == StoreKind.InMemory
            ? WriteAsync(read, cancellationToken)
            : GuardAsync(() => UseContextAsync(read, cancellationToken), cancellationToken);

    /// <summary>
    /// Runs a write, all or nothing, and returns once it is durable. It is run again after a conflict, so it must
    /// start from the request each time. It must refuse before it saves, as InMemory cannot roll back.
    /// </summary>
    public async Task<T> WriteAsync<T>(
        Func<DbContext, CancellationToken, Task<T>> write,
        CancellationToken cancellationToken
    )
    {
        try
        {
            var result = await GuardAsync(
                () => _writer?.RunAsync(write, cancellationToken) ?? RetryAsync(write, cancellationToken),
                cancellationToken
            );
            IsFailing = false;
            return result;
        }
        catch (ApiException error) when (error.Reason == ErrorReason.DatabaseUnavailable)
        {
            IsFailing = true;
            throw;
        }
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _connections.Dispose();
    }

    private async Task<T> GuardAsync<T>(Func<Task<T>> work, CancellationToken cancellationToken)
    {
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
            when (!cancellationToken.IsCancellationRequested && DatabaseFaults.Explain(error) is { } refusal)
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

    private async Task<T> RetryAsync<T>(
        Func<DbContext, CancellationToken, Task<T>> write,
        CancellationToken cancellationToken
    )
    {
        async Task<T> InTransactionAsync(DbContext context, CancellationToken token)
        {
            await using var transaction = await context.Database.BeginTransactionAsync(token);
            context.Database.AutoSavepointsEnabled = false;
            var result = await write(context, token);
            await transaction.CommitAsync(token);
            return result;
        }

        // A lost race means that another write succeeded, so retrying always makes progress. A broken constraint
        // may be a race too, which the checks of the next run then explain; if it comes again, it is not.
        var brokenConstraints = 0;
        while (true)
        {
            try
            {
                return await UseContextAsync(InTransactionAsync, cancellationToken);
            }
            catch (Exception error)
                when (DatabaseFaults.IsLostRace(error)
                    || (DatabaseFaults.IsConstraint(error) && ++brokenConstraints < 3)
                )
            {
                await Task.Delay(Random.Shared.Next(5), cancellationToken);
            }
        }
    }

    private async Task<T> UseContextAsync<T>(
        Func<DbContext, CancellationToken, Task<T>> work,
        CancellationToken cancellationToken
    )
    {
        await _connections.WaitAsync(cancellationToken);
        DbContext? context = null;
        var reusable = false;
        try
        {
            context = _contexts.Rent();

            // Microsoft.Data.Sqlite looks at the token only between statements.
            using var interruption = _contexts.SqliteOf(context) is { } sqlite
                ? cancellationToken.UnsafeRegister(
                    static sqlite => SQLitePCL.raw.sqlite3_interrupt((SQLitePCL.sqlite3)sqlite!),
                    sqlite
                )
                : default;
            var result = await work(context, cancellationToken);
            reusable = true;
            return result;
        }
        catch (ApiException)
        {
            reusable = true;
            throw;
        }
        finally
        {
            if (reusable)
            {
                context!.ChangeTracker.Clear();
                _contexts.Return(context);
            }
            else
            {
                context?.Dispose();
            }

            _connections.Release();
        }
    }

    [LoggerMessage(LogLevel.Warning, "The database is unavailable: {Cause}")]
    private static partial void LogUnavailable(ILogger logger, string cause);
}
