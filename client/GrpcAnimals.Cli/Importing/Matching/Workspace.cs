using System.Data;
using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Cli;

/// <summary>
/// A temporary database for a file's rows and the stored animals that they are compared with, so that memory does not
/// grow with either. It is gone once it is closed or the program is killed.
/// </summary>
internal sealed class Workspace : IDisposable
{
    private readonly SqliteConnection _connection = new("Data Source=");
    private readonly Dictionary<string, SqliteCommand> _prepared = [];

    public Workspace()
    {
        _connection.Open();
        Run("PRAGMA journal_mode = OFF; BEGIN");
    }

    /// <summary>Runs statements, whose parameters are $0, $1 and so on.</summary>
    public void Run(string sql, params object?[] values) => Prepare(sql, values).ExecuteNonQuery();

    public long Count(string sql, params object?[] values) => Prepare(sql, values).ExecuteScalar() as long? ?? 0;

    /// <summary>Each row is of use only until the next is read.</summary>
    public IEnumerable<IDataRecord> Query(string sql, params object?[] values)
    {
        using var reader = Prepare(sql, values).ExecuteReader();
        while (reader.Read())
        {
            yield return reader;
        }
    }

    public void Dispose() => _connection.Dispose();

    private SqliteCommand Prepare(string sql, object?[] values)
    {
        if (!_prepared.TryGetValue(sql, out var command))
        {
            _prepared[sql] = command = new(sql, _connection);
            command.Parameters.AddRange(values.Select((_, index) => new SqliteParameter($"${index}", null)));
        }

        foreach (var (index, value) in values.Index())
        {
            command.Parameters[index].Value = value ?? DBNull.Value;
        }

        return command;
    }
}
