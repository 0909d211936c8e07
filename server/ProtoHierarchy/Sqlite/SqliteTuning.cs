using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using SQLitePCL;

namespace ProtoHierarchy;

/// <summary>Sets up the library's own SQLite connections, and sends EF's commands on them through prepared statements.</summary>
internal sealed class SqliteTuning : DbCommandInterceptor
{
    private static readonly SqliteTuning s_instance = new();

    public static void Apply(DbContextOptionsBuilder options)
    {
        if (!options.Options.Extensions.Any(extension => extension.GetType().Name == "SqliteOptionsExtension"))
        {
            return;
        }

        // An application that intercepts commands must see every write, so there EF makes them all.
        if (
            options.Options.FindExtension<CoreOptionsExtension>()?.Interceptors?.OfType<IDbCommandInterceptor>().Any()
            != true
        )
        {
            options.ReplaceService<IDatabase, RowSaver>();
        }

        options.AddInterceptors(s_instance);
    }

    /// <summary>Opens a connection that is to stay open.</summary>
    public static void Open(DbContext context)
    {
        context.Database.OpenConnection();
        var connection = (SqliteConnection)context.Database.GetDbConnection();

        // As a command, which waits for a lock: another connection holds one while it closes or recovers the log.
        using (var command = new SqliteCommand("PRAGMA synchronous = FULL", connection))
        {
            command.ExecuteNonQuery();
        }

        // A stable plan: otherwise SQLite prepares a statement again whenever its LIMIT is bound.
        raw.sqlite3_db_config(connection.Handle, raw.SQLITE_DBCONFIG_ENABLE_QPSG, 1, out _);
        StatementCache.Serve(connection);
    }

    /// <summary>Index pages stay in memory, and one that many commits change is copied out of the log once.</summary>
    public static void MakeWriter(sqlite3 connection) =>
        raw.sqlite3_exec(
            connection,
            "PRAGMA cache_size = -12000; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 8000"
        );

    public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
        DbCommand command,
        CommandEventData eventData,
        InterceptionResult<DbDataReader> result,
        CancellationToken cancellationToken = default
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        return new(
            !result.HasResult
            && StatementCache.Of(command.Connection!)?.Get(command.CommandText) is { IsClosed: true } prepared
                ? InterceptionResult<DbDataReader>.SuppressWithResult(prepared.RunAs((SqliteCommand)command))
                : result
        );
    }
}
