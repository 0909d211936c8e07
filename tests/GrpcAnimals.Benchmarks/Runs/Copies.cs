using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Benchmarks;

/// <summary>One seeded database, and a copy of it for each contender.</summary>
internal sealed class Copies(Bench bench, bool onPostgres)
{
    private const string Seed = "seed";

    /// <summary>Every contender gets the planner's statistics.</summary>
    public async Task SeedAsync(int animals)
    {
        await bench.SeedAsync(onPostgres ? await Postgres.CreateAsync(Seed) : Of(Seed), animals);
        if (onPostgres)
        {
            await Postgres.AdministerAsync(Of(Seed), "VACUUM ANALYZE");

            // Statistics of the import's few request ids would have a kept plan scan that table, however it grows.
            await Postgres.AdministerAsync(Of(Seed), "TRUNCATE \"RecordedRequests\"");
            return;
        }

        // Closing folds the log into the file.
        await using var connection = new SqliteConnection($"Data Source={Of(Seed)};Pooling=false");
        await connection.OpenAsync();
        await using var command = new SqliteCommand("ANALYZE", connection);
        await command.ExecuteNonQueryAsync();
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
            TRUNCATE "Animals", "RecordedRequests";
            INSERT INTO "Animals" SELECT * FROM kept;
            ANALYZE "Animals"
            """
        );

    public string Of(string name) => onPostgres ? Postgres.UrlOf(name) : $"{bench.Folder}/{name}.db";
}
