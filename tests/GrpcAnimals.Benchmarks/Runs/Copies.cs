using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace GrpcAnimals.Benchmarks;

/// <summary>One seeded database, and a copy of it for each contender.</summary>
internal sealed class Copies(Bench bench, bool onPostgres)
{
    private const string Seed = "seed";

    /// <summary>Every contender gets the planner's statistics.</summary>
    /// <param name="animals">How many are imported.</param>
    /// <param name="times">How often each is there, with its copies created over the three years from February 2020.</param>
    public async Task SeedAsync(int animals, int times = 1)
    {
        await bench.SeedAsync(onPostgres ? await Postgres.CreateAsync(Seed) : Of(Seed), animals);
        const string Columns =
            """ "Class", "Name", "Age", "Wing", "Tail", "Status", "StatusChangeTime", "UpdateTime", "Etag", "ExternalSource" """;
        var seconds = $"""1581000000 + (n * {animals} + "Id") * {95_000_000 / (animals * times)}""";
        string[] statements =
        [
            $"""
                WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n + 1 < {times})
                INSERT INTO "Animals" ({Columns}, "CreateTime")
                SELECT {Columns}, {(onPostgres ? $"to_timestamp({seconds})" : $"({seconds}) * 1000000")}
                FROM copies CROSS JOIN "Animals" WHERE n < {times}
                """,
            // Statistics of the import's few request ids would have a kept plan scan that table, however it grows.
            .. onPostgres ? ["VACUUM ANALYZE", "TRUNCATE \"RecordedRequests\""] : new[] { "ANALYZE" },
        ];

        // Closing folds SQLite's log into the file.
        await using var connection = await OpenAsync(Seed);
        foreach (var statement in statements)
        {
            await using var command = connection.CreateCommand();
            (command.CommandText, command.CommandTimeout) = (statement, 0);
            await command.ExecuteNonQueryAsync();
        }
    }

    /// <summary>Has an application make the database and fill it.</summary>
    public async Task SeedAsync(Func<Func<DbContextOptionsBuilder, DbContextOptionsBuilder>, Task> fill)
    {
        var database = onPostgres ? await Postgres.CreateAsync(Seed) : Of(Seed);
        await fill(options => RivalHost.Connect(options, database));

        // A template must have no connection, and a file that is copied no log.
        NpgsqlConnection.ClearAllPools();
        SqliteConnection.ClearAllPools();
    }

    public async Task<DbConnection> OpenAsync(string name)
    {
        DbConnection connection = onPostgres
            ? Postgres.ConnectionTo(Of(name))
            : new SqliteConnection($"Data Source={Of(name)};Pooling=false");
        await connection.OpenAsync();
        return connection;
    }

    /// <summary>Replaces these contenders' copies with new ones, which are on the disk when it returns.</summary>
    public async Task RenewAsync(IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            if (onPostgres)
            {
                await Postgres.ReplaceAsync(name, template: Seed);
            }
            else
            {
                Array.ForEach(Directory.GetFiles(bench.Folder, $"{name}.db*"), File.Delete);
                File.Copy(Of(Seed), Of(name));
            }
        }

        await bench.RunAsync("sync");
    }

    /// <summary>Leaves a copy on PostgreSQL with just its first animals, and no trace of the others, while its server runs.</summary>
    public Task CutBackAsync(string name, int animals) =>
        Postgres.AdministerAsync(
            Of(name),
            $"""
            CREATE TEMPORARY TABLE kept AS SELECT * FROM "Animals" WHERE "Id" <= {animals} ORDER BY "Id";
            TRUNCATE "Animals", "RecordedRequests", "RecordedRevisions", "RecordedChanges";
            INSERT INTO "Animals" SELECT * FROM kept;
            ANALYZE "Animals"
            """
        );

    public string Of(string name) => onPostgres ? Postgres.UrlOf(name) : $"{bench.Folder}/{name}.db";
}
