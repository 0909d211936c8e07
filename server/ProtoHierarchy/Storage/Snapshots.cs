using System.Data;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Storage;

/// <summary>Shows the several queries of one read the database as of one instant.</summary>
internal static class Snapshots
{
    /// <param name="work">Its context.</param>
    /// <param name="read">The queries.</param>
    /// <param name="isOneQuery">Then it needs no snapshot.</param>
    /// <param name="isLong">Whether PostgreSQL must not compile them to machine code, which takes a transaction to say.</param>
    public static Task<T> RunAsync<T>(
        UnitOfWork work,
        Func<UnitOfWork, Task<T>> read,
        bool isOneQuery,
        bool isLong = false
    )
    {
        var stopsJit = isLong && Providers.Of(work.Context) == Provider.Postgres;
        if ((isOneQuery && !stopsJit) || LevelOf(work.Context) is not { } level)
        {
            return read(work);
        }

        var database = work.Context.Database;
        async Task<T> ReadAsync()
        {
            await (
                stopsJit
                    ? database.ExecuteSqlRawAsync("SET LOCAL jit = off", work.CancellationToken)
                    : Task.CompletedTask
            );
            return await read(work);
        }

        return Transactions.IsOpen(work.Context)
            ? ReadAsync()
            : database
                .CreateExecutionStrategy()
                .ExecuteAsync(
                    async cancellationToken =>
                    {
                        await using var snapshot = await database.BeginTransactionAsync(level, cancellationToken);
                        var result = await ReadAsync();
                        await snapshot.CommitAsync(cancellationToken);
                        return result;
                    },
                    work.CancellationToken
                );
    }

    /// <summary>Null where reads and writes never overlap anyway, or where a snapshot would need locks or a setting.</summary>
    private static IsolationLevel? LevelOf(DbContext context) =>
        Providers.Of(context) switch
        {
            Provider.Postgres or Provider.MySql => IsolationLevel.RepeatableRead,

            // That is the driver's way to ask for a transaction that takes no write lock. Only a shared cache obeys it.
            Provider.Sqlite when !IsCacheShared(context.Database.GetConnectionString() ?? "") =>
                IsolationLevel.ReadUncommitted,
            _ => null,
        };

    private static bool IsCacheShared(string settings) =>
        settings.Replace(" ", "").Contains("cache=shared", StringComparison.OrdinalIgnoreCase);
}
