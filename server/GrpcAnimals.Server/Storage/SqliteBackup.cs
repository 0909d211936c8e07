using GrpcAnimals.Server.Hosting;
using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Server.Storage;

/// <summary>Copies a SQLite database as of one instant, while a server may go on writing to it.</summary>
internal static class SqliteBackup
{
    public static async Task WriteAsync(Database database, string file, CancellationToken cancellationToken)
    {
        var source =
            database as SqliteDatabase
            ?? throw new StartupException("backup needs a SQLite database. For PostgreSQL, use pg_dump.");
        if (!File.Exists(source.FullPath) || Path.Exists(file))
        {
            throw new StartupException(
                Path.Exists(file)
                    ? $"{file} already exists. Name a new file."
                    : $"There is no database at {source.FullPath}."
            );
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file))))
        {
            throw new StartupException($"Cannot write {file}: its folder does not exist.");
        }

        // The copy gets its name only when it is whole, so a backup that was cut off is never taken for one.
        var partial = Path.GetFullPath($"{file}.{Path.GetRandomFileName()}.partial");
        try
        {
            new SqliteDatabase(partial).CreateLike(source);
            await using var connection = new SqliteConnection(source.ConnectionString);
            await connection.OpenAsync(cancellationToken);
            await using var command = new SqliteCommand("VACUUM INTO $file", connection);
            command.Parameters.AddWithValue("$file", partial);
            await command.ExecuteNonQueryAsync(cancellationToken);
            await using (var copy = File.OpenWrite(partial))
            {
                copy.Flush(flushToDisk: true);
            }

            File.Move(partial, file);
        }
        catch (Exception error) when (error is SqliteException or IOException or UnauthorizedAccessException)
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }

            throw new StartupException($"Cannot back up {source.FullPath} to {file}: {error.Message}");
        }
    }
}
