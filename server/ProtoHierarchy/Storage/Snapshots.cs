using System.Data;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Storage;

/// <summary>Shows the several queries of one read the database as of one instant.</summary>
internal static class Snapshots
{
    public static Task<T> RunAsync<T>(UnitOfWork work, Func<UnitOfWork, Task<T>> read)
    {
        var database = work.Context.Database;
        if (LevelOf(work.Context) is not { } level || Transactions.IsOpen(work.Context))
        {
            return read(work);
        }

        return database
            .CreateExecutionStrategy()
            .ExecuteAsync(
                async cancellationToken =>
                {
                    await using var snapshot = await database.BeginTransactionAsync(level, cancellationToken);
                    var result = await read(work);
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
