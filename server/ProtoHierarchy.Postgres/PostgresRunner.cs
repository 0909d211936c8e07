using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>EF's own reads and transactions, without the cost of a new context for each call.</summary>
internal sealed class PostgresRunner(ContextPool contexts) : IRunner
{
    private readonly ReadQueues _reads = new();
    private readonly SemaphoreSlim _large = Turns.ForLargeSaves();

    public Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        CancellationToken cancellationToken
    ) => contexts.UseAsync(context => read(new SharingWork(context, _reads, cancellationToken)), cancellationToken);

    public async Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        WriteShape shape,
        CancellationToken cancellationToken
    )
    {
        Task<T> BareAsync(DbContext context) =>
            write(new SharingWork(context, _reads, cancellationToken) { CommitsOnSave = true });

        Task<T> AttemptAsync(DbContext context)
        {
            context.ChangeTracker.Clear();
            return Transactions.RunAsync(
                context,
                Provider.Postgres,
                () => write(new PlainWork(context, cancellationToken)),
                cancellationToken
            );
        }

        using var turns = new Turns();
        if (shape == WriteShape.OneLargeSave)
        {
            await turns.TakeAsync(_large, cancellationToken);
        }

        return await contexts.UseAsync(
            context =>
                Retries.RunAsync(
                    context,
                    Provider.Postgres,
                    () => AttemptAsync(context),
                    shape == WriteShape.Any ? null : () => BareAsync(context),
                    cancellationToken
                ),
            cancellationToken
        );
    }

    public void Dispose()
    {
        contexts.Dispose();
        _large.Dispose();
    }
}
