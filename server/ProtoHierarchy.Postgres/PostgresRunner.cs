using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>EF's own reads and transactions, without the cost of a new context for each call.</summary>
/// <param name="contexts">Those that it lends.</param>
/// <param name="prepares">Whether the driver prepares the statements that it often runs.</param>
internal sealed class PostgresRunner(ContextPool contexts, bool prepares) : IRunner
{
    private readonly ReadQueues _reads = new();
    private readonly SemaphoreSlim _large = Turns.ForLargeSaves();

    /// <summary>PostgreSQL plans anew for each call where its estimate depends on a parameter. Text always stays one.</summary>
    public bool PrefersConstant(object value) => prepares && value is short or int or long or bool or Enum;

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
