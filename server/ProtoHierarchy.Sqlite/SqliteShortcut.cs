using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;
using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>Sets up the connections that stay open.</summary>
internal sealed class SqliteShortcut(SqliteShortcuts chosen) : Shortcut(Provider.Sqlite)
{
    public override IRunner Start(DbContext context, ILogger logger)
    {
        var contexts = new ContextPool(context, Configure, Open);
        return new SqliteRunner(contexts, new SerialWriter(contexts, chosen));
    }

    protected override string? FindOwnObstacle(DbContext context) =>
        new SqliteConnectionStringBuilder(context.Database.GetConnectionString())
            is { Mode: SqliteOpenMode.Memory }
                or { Cache: SqliteCacheMode.Shared }
                or { DataSource: "" or ":memory:" or ['f', 'i', 'l', 'e', ':', ..] }
            ? "its data source is not the plain path of a file"
            : null;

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

    private void Configure(DbContextOptionsBuilder options)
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
