using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Sqlite;

/// <summary>
/// The prepared statements of one of the library's own SQLite connections. EF makes a new command each time, and
/// parsing and planning it costs more than running it. Closing the connection finalizes them.
/// </summary>
internal sealed class StatementCache(SqliteConnection connection)
{
    private const int MostStatements = 128;

    private static readonly ConditionalWeakTable<DbConnection, StatementCache> s_caches = [];

    private readonly Dictionary<string, PreparedReader> _statements = [];
    private readonly Dictionary<string, bool> _rowIds = [];

    public static StatementCache Of(DbConnection connection) =>
        s_caches.GetValue(connection, static connection => new((SqliteConnection)connection));

    /// <summary>Whether the table, as it really is, numbers new rows in this column. One made by hand may not.</summary>
    public bool IsRowId(string table, string column)
    {
        if (!_rowIds.TryGetValue(table, out var isRowId))
        {
            using var command = connection.CreateCommand();
            command.CommandText = """
                SELECT EXISTS (SELECT 1 FROM pragma_table_info($table) WHERE pk = 1 AND name = $column COLLATE NOCASE)
                  AND NOT EXISTS (SELECT 1 FROM pragma_index_list($table) WHERE origin = 'pk')
                """;
            command.Parameters.AddWithValue("$table", table);
            command.Parameters.AddWithValue("$column", column);
            _rowIds[table] = isRowId = command.ExecuteScalar() is 1L;
        }

        return isRowId;
    }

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
