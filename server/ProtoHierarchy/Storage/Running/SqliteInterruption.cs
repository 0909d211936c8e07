using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Stops a cancelled read inside SQLite, whose driver looks at the token only between statements.</summary>
internal static class SqliteInterruption
{
    /// <summary>A connection that is already open may be in the application's transaction, which an interruption would end.</summary>
    public static async Task<T> RunAsync<T>(UnitOfWork work, Func<UnitOfWork, Task<T>> read)
    {
        var connection = work.Context.GetService<IRelationalConnection>();
        if (connection.DbConnection.State != ConnectionState.Closed)
        {
            return await read(work);
        }

        await work
            .Context.GetService<IExecutionStrategyFactory>()
            .Create()
            .ExecuteAsync(connection, static (own, token) => own.OpenAsync(token), work.CancellationToken);
        try
        {
            using var interruption = Register(connection.DbConnection, work.CancellationToken);
            return await read(work);
        }
        finally
        {
            await connection.CloseAsync();
        }
    }

    /// <summary>The connection must stay open until the result is disposed. The library references no driver, so it calls by name.</summary>
    public static CancellationTokenRegistration Register(
        DbConnection connection,
        CancellationToken cancellationToken
    ) =>
        cancellationToken.UnsafeRegister(
            static connection =>
            {
                var handle = connection!.GetType().GetProperty("Handle")?.GetValue(connection);
                handle
                    ?.GetType()
                    .Assembly.GetType("SQLitePCL.raw")
                    ?.GetMethod("sqlite3_interrupt")
                    ?.Invoke(null, [handle]);
            },
            connection
        );
}
