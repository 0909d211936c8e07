using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>Reads on connections that stay open, and writes on one thread.</summary>
internal sealed class SqliteShortcut : IShortcut
{
    private readonly ContextPool _contexts;
    private readonly SerialWriter _writer;

    public SqliteShortcut(DbContext like, SqliteShortcuts chosen)
    {
        _contexts = new(like, options => Configure(options, chosen), Open);
        _writer = new(_contexts, sharesCommits: chosen.HasFlag(SqliteShortcuts.SharedCommits));
    }

    public static string? FindObstacle(DbContext context) =>
        new SqliteConnectionStringBuilder(context.Database.GetConnectionString())
            is { Mode: SqliteOpenMode.Memory }
                or { Cache: SqliteCacheMode.Shared }
                or { DataSource: "" or ":memory:" or ['f', 'i', 'l', 'e', ':', ..] }
            ? "its data source is not the plain path of a file"
            : null;

    public Task<T> ReadAsync<T>(Func<UnitOfWork, Task<T>> read, CancellationToken cancellationToken) =>
        _contexts.UseAsync(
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

    public Task<T> WriteAsync<T>(Func<UnitOfWork, Task<T>> write, CancellationToken cancellationToken) =>
        _writer.RunAsync(write, cancellationToken);

    public void Dispose()
    {
        _writer.Dispose();
        _contexts.Dispose();
    }

    private static void Open(DbContext context)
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
    }

    private static void Configure(DbContextOptionsBuilder options, SqliteShortcuts chosen)
    {
        if (chosen.HasFlag(SqliteShortcuts.DirectSaves))
        {
            options.ReplaceService<IDatabase, RowSaver>();
        }

        if (chosen.HasFlag(SqliteShortcuts.PreparedStatements) && PreparedReader.IsSupported)
        {
            options.AddInterceptors(new PreparedCommands());
        }
    }
}
