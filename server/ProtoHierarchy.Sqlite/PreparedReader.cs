using System.Collections;
using System.Data.Common;
using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace ProtoHierarchy.Sqlite;

/// <summary>
/// A prepared command and the reader of its current run. Nulls, integers and text come straight from SQLite:
/// Microsoft.Data.Sqlite makes about five guarded calls for each, which was over a third of the time of a page.
/// </summary>
internal sealed class PreparedReader(SqliteCommand command) : DbDataReader
{
    private const string Library = "e_sqlite3";

    private SqliteDataReader? _reader;
    private nint[] _row = [];
    private bool _hasRow;

    /// <summary>False if the application brings another build of SQLite, whose handles mean nothing to this one.</summary>
    public static bool IsSupported => SQLitePCL.raw.GetNativeLibraryName() == Library;

    public SqliteCommand Command { get; } = command;

    public override bool IsClosed => _reader?.IsClosed != false;

    public override int Depth => 0;

    public override int FieldCount => _reader!.FieldCount;

    public override bool HasRows => _reader!.HasRows;

    public override int RecordsAffected => _reader!.RecordsAffected;

    public override object this[int ordinal] => _reader![ordinal];

    public override object this[string name] => _reader![name];

    /// <summary>Runs the command with the parameters of another that has the same text.</summary>
    public PreparedReader RunAs(SqliteCommand other)
    {
        (Command.Transaction, Command.CommandTimeout) = (other.Transaction, other.CommandTimeout);
        for (var index = 0; index < other.Parameters.Count; index++)
        {
            Command.Parameters.Add(other.Parameters[index]);
        }

        try
        {
            _reader = Command.ExecuteReader();
            return this;
        }
        finally
        {
            Command.Parameters.Clear();
        }
    }

    public override bool Read()
    {
        _hasRow = false;
        if (!_reader!.Read())
        {
            return false;
        }

        // Each call takes the connection's lock, which costs next to nothing when it is already held.
        var statement = _reader.Handle!.DangerousGetHandle();
        var mutex = sqlite3_db_mutex(Command.Connection!.Handle!.DangerousGetHandle());
        Array.Resize(ref _row, sqlite3_data_count(statement));
        sqlite3_mutex_enter(mutex);
        for (var column = 0; column < _row.Length; column++)
        {
            _row[column] = sqlite3_column_value(statement, column);
        }

        sqlite3_mutex_leave(mutex);
        return _hasRow = true;
    }

    public override bool NextResult()
    {
        _hasRow = false;
        return _reader!.NextResult();
    }

    public override void Close()
    {
        _hasRow = false;
        _reader?.Close();
    }

    public override bool IsDBNull(int ordinal) => sqlite3_value_type(ValueAt(ordinal)) == SQLitePCL.raw.SQLITE_NULL;

    public override long GetInt64(int ordinal) =>
        IsDBNull(ordinal) ? _reader!.GetInt64(ordinal) : sqlite3_value_int64(_row[ordinal]);

    public override int GetInt32(int ordinal) => checked((int)GetInt64(ordinal));

    public override bool GetBoolean(int ordinal) => GetInt64(ordinal) != 0;

    public override string GetString(int ordinal) =>
        sqlite3_value_text(ValueAt(ordinal)) is not 0 and var text
            ? Marshal.PtrToStringUTF8(text, sqlite3_value_bytes(_row[ordinal]))
            : _reader!.GetString(ordinal);

    public override T GetFieldValue<T>(int ordinal) => _reader!.GetFieldValue<T>(ordinal);

    public override byte GetByte(int ordinal) => _reader!.GetByte(ordinal);

    public override long GetBytes(int ordinal, long dataOffset, byte[]? buffer, int bufferOffset, int length) =>
        _reader!.GetBytes(ordinal, dataOffset, buffer, bufferOffset, length);

    public override char GetChar(int ordinal) => _reader!.GetChar(ordinal);

    public override long GetChars(int ordinal, long dataOffset, char[]? buffer, int bufferOffset, int length) =>
        _reader!.GetChars(ordinal, dataOffset, buffer, bufferOffset, length);

    public override string GetDataTypeName(int ordinal) => _reader!.GetDataTypeName(ordinal);

    public override DateTime GetDateTime(int ordinal) => _reader!.GetDateTime(ordinal);

    public override decimal GetDecimal(int ordinal) => _reader!.GetDecimal(ordinal);

    public override double GetDouble(int ordinal) => _reader!.GetDouble(ordinal);

    public override Type GetFieldType(int ordinal) => _reader!.GetFieldType(ordinal);

    public override float GetFloat(int ordinal) => _reader!.GetFloat(ordinal);

    public override Guid GetGuid(int ordinal) => _reader!.GetGuid(ordinal);

    public override short GetInt16(int ordinal) => _reader!.GetInt16(ordinal);

    public override string GetName(int ordinal) => _reader!.GetName(ordinal);

    public override int GetOrdinal(string name) => _reader!.GetOrdinal(name);

    public override object GetValue(int ordinal) => _reader!.GetValue(ordinal);

    public override int GetValues(object[] values) => _reader!.GetValues(values);

    public override IEnumerator GetEnumerator() => new DbEnumerator(this);

    [DllImport(Library), SuppressGCTransition]
    private static extern nint sqlite3_db_mutex(nint connection);

    [DllImport(Library)]
    private static extern void sqlite3_mutex_enter(nint mutex);

    [DllImport(Library)]
    private static extern void sqlite3_mutex_leave(nint mutex);

    [DllImport(Library), SuppressGCTransition]
    private static extern int sqlite3_data_count(nint statement);

    [DllImport(Library), SuppressGCTransition]
    private static extern nint sqlite3_column_value(nint statement, int column);

    [DllImport(Library), SuppressGCTransition]
    private static extern int sqlite3_value_type(nint value);

    [DllImport(Library), SuppressGCTransition]
    private static extern long sqlite3_value_int64(nint value);

    [DllImport(Library)]
    private static extern nint sqlite3_value_text(nint value);

    [DllImport(Library), SuppressGCTransition]
    private static extern int sqlite3_value_bytes(nint value);

    /// <summary>The pointers are good only until the statement moves on.</summary>
    private nint ValueAt(int ordinal) =>
        _hasRow ? _row[ordinal] : throw new InvalidOperationException("The reader is not on a row.");
}
