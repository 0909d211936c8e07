using SQLitePCL;

namespace ProtoHierarchy.Sqlite;

/// <summary>
/// Bounds the write-ahead log. SQLite starts it afresh only at a moment when nobody reads it, and with reads that
/// overlap there is no such moment unless the writer waits for one.
/// </summary>
internal sealed class LogTrimmer
{
    /// <summary>Twice the size at which the writer has SQLite copy the log into the database.</summary>
    private const long Most = 64 * 1024 * 1024;
    private const int MostWaitMilliseconds = 3000;

    private long _limit = Most;
    private FileInfo? _log;

    public void TrimIfNeeded(sqlite3 connection)
    {
        _log ??= new(raw.sqlite3_db_filename(connection, "main").utf8_to_string() + "-wal");
        _log.Refresh();
        var size = _log.Exists ? _log.Length : 0;
        if (size > _limit)
        {
            raw.sqlite3_busy_timeout(connection, MostWaitMilliseconds);
            var status = raw.sqlite3_wal_checkpoint_v2(
                connection,
                "main",
                raw.SQLITE_CHECKPOINT_TRUNCATE,
                out _,
                out _
            );
            raw.sqlite3_busy_timeout(connection, 0);

            // A read that goes on for longer, as a backup may, must not stall every write.
            _limit = status == raw.SQLITE_OK ? Most : size + Most;
        }
        else if (size <= Most)
        {
            _limit = Most;
        }
    }
}
