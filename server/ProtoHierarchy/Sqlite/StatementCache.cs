using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;

namespace ProtoHierarchy;

/// <summary>
/// The prepared statements of one of the library's own SQLite connections. EF makes a new command each time, and
/// parsing and planning it costs more than running it. Closing the connection finalizes them.
/// </summary>
internal sealed class StatementCache(SqliteConnection connection)
{
    private const int MostStatements = 128;

    private static readonly ConditionalWeakTable<DbConnection, StatementCache> s_caches = [];

    private readonly Dictionary<string, PreparedReader> _statements = [];

    /// <summary>Starts to keep the statements of a connection that stays open.</summary>
    public static void Serve(SqliteConnection connection)
    {
        if (PreparedReader.IsSupported)
        {
            s_caches.Add(connection, new(connection));
        }
    }

    public static StatementCache? Of(DbConnection connection) =>
        s_caches.TryGetValue(connection, out var cache) ? cache : null;

    public PreparedReader Get(string text)
    {
        if (_statements.TryGetValue(text, out var prepared))
        {
            return prepared;
        }

        // Callers choose the filters, so there is no end to the statements. Those in real use soon come back.
        foreach (
            var (old, idle) in _statements.Count < MostStatements
                ? []
                : _statements.Where(statement => statement.Value.IsClosed).ToList()
        )
        {
            _statements.Remove(old);
            idle.Command.Dispose();
        }

        return _statements[text] = new(new SqliteCommand(text, connection));
    }
}
