using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>Lets SQLite's planner tell a filter that keeps half the rows from one that keeps a few.</summary>
internal static class PlannerStatistics
{
    /// <summary>Writes wait meanwhile. It is still enough to show that a column has only a few values.</summary>
    private const int MostRowsOfIndex = 100_000;

    /// <summary>
    /// A foreign key that is mostly null would look useless to search by, so its index counts as selective. Other
    /// connections read new statistics only if the schema changes.
    /// </summary>
    private const string Publish = """
        UPDATE sqlite_stat1 SET stat = CAST(stat AS INTEGER) || ' 10 1'
        WHERE (SELECT name FROM pragma_index_info(idx) WHERE seqno = 0) IN (SELECT "from" FROM pragma_foreign_key_list(tbl));
        CREATE VIEW IF NOT EXISTS __Statistics AS SELECT 1;
        DROP VIEW __Statistics
        """;

    /// <summary>Measures again the tables that have grown or shrunk tenfold. A failure costs only speed.</summary>
    public static void Refresh(sqlite3 connection)
    {
        var before = Read(connection);
        raw.sqlite3_exec(connection, $"PRAGMA analysis_limit = {MostRowsOfIndex}; PRAGMA optimize = 0x10002");
        if (Read(connection) != before)
        {
            raw.sqlite3_exec(connection, Publish);
        }
    }

    /// <summary>Null if there are none yet.</summary>
    private static string? Read(sqlite3 connection)
    {
        var status = raw.sqlite3_prepare_v2(connection, "SELECT group_concat(stat) FROM sqlite_stat1", out var query);
        using (query)
        {
            return status == raw.SQLITE_OK && raw.sqlite3_step(query) == raw.SQLITE_ROW
                ? raw.sqlite3_column_text(query, 0).utf8_to_string()
                : null;
        }
    }
}
