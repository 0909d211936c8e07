using Microsoft.Data.Sqlite;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Shortcuts;
using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>Reads on connections that stay open, and writes on one thread.</summary>
internal sealed class SqliteRunner(ContextPool contexts, SerialWriter writer) : IRunner
{
    public static sqlite3 HandleOf(DbContext context) => ((SqliteConnection)context.Database.GetDbConnection()).Handle!;

    public Task<T> ReadAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> read,
        CancellationToken cancellationToken
    ) =>
        contexts.UseAsync(
            async context =>
            {
                using var interruption = SqliteInterruption.Register(
                    context.Database.GetDbConnection(),
                    cancellationToken
                );
                return await read(new UnitOfWork(context, cancellationToken));
            },
            cancellationToken
        );

    public Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        WriteShape shape,
        CancellationToken cancellationToken
    ) => writer.RunAsync(write, shape, cancellationToken);

    public void Dispose()
    {
        writer.Dispose();
        contexts.Dispose();
    }
}
