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

    /// <summary>The connection must stay open until the result is disposed.</summary>
    public static IDisposable Register(DbConnection connection, CancellationToken cancellationToken) =>
        new Interrupter(connection, cancellationToken);

    /// <summary>SQLite forgets an interruption that comes between two statements, so it is repeated until the read has ended.</summary>
    private sealed class Interrupter : IDisposable
    {
        private const int RepeatMilliseconds = 50;

        private readonly CancellationTokenRegistration _registration;
        private readonly Lock _lock = new();
        private DbConnection? _connection;
        private Timer? _timer;

        public Interrupter(DbConnection connection, CancellationToken cancellationToken)
        {
            _connection = connection;
            _registration = cancellationToken.UnsafeRegister(Interrupt, this);
        }

        public void Dispose()
        {
            _registration.Dispose();
            lock (_lock)
            {
                _connection = null;
                _timer?.Dispose();
            }
        }

        /// <summary>The library references no driver, so it calls by name.</summary>
        private static void Interrupt(object? state)
        {
            var own = (Interrupter)state!;
            lock (own._lock)
            {
                if (own._connection?.GetType().GetProperty("Handle")?.GetValue(own._connection) is { } handle)
                {
                    handle
                        .GetType()
                        .Assembly.GetType("SQLitePCL.raw")
                        ?.GetMethod("sqlite3_interrupt")
                        ?.Invoke(null, [handle]);
                    own._timer ??= new(Interrupt, own, RepeatMilliseconds, RepeatMilliseconds);
                }
            }
        }
    }
}
