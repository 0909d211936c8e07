using System.Text.RegularExpressions;
using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Benchmarks;

/// <summary>This service and its rivals, each on its own copy of one database. It prints a Markdown table.</summary>
internal sealed class Comparison(Bench bench, bool onPostgres)
{
    private const int Animals = 100_000;

    private static readonly string[] s_names = ["ours", "plain", "OData", "ceiling"];

    public async Task RunAsync(string only)
    {
        await PrepareDatabasesAsync();
        var contenders = new List<Contender>();
        var starts = new List<(string Name, double Milliseconds)>();
        for (var round = 0; round < Bench.Rounds; round++)
        {
            contenders.ForEach(contender => contender.Dispose());
            contenders.Clear();
            foreach (var name in s_names)
            {
                contenders.Add(await bench.StartAsync(name, DatabaseOf(name)));
                starts.Add((name, contenders[^1].StartTime.TotalMilliseconds));
                await Task.Delay(500);
            }
        }

        Console.WriteLine($"| Work | {string.Join(" | ", s_names)} | ours / plain |\n|---|--:|--:|--:|--:|--:|");
        void PrintMemory(string when) =>
            Console.WriteLine(
                $"| Peak resident MB, {when} | {string.Join(" | ", contenders.Select(contender => $"{contender.PeakMegabytes:N0}"))} | |"
            );

        var plainRate = double.NaN;
        foreach (var work in Work.All.Where(work => Regex.IsMatch(work.Name, only)))
        {
            if (work.Rows > 1)
            {
                PrintMemory("before the batches");
            }

            var able = contenders.FindAll(contender => work.For(contender.Name) is not null);
            var results = await bench.MeasureAsync([
                .. able.Select(contender => (contender, work.For(contender.Name)!, Animals)),
            ]);
            var cells = contenders.Select(contender =>
                able.IndexOf(contender) is >= 0 and var index
                    ? $"{results[index].Rate * work.Rows:N0} ({results[index].P99Milliseconds:N1})"
                    : ""
            );

            // A batch is set against plain's single creates, which are the row before it.
            plainRate = work.Plain is null ? plainRate : results[1].Rate;
            Console.WriteLine(
                $"| {work.Name} | {string.Join(" | ", cells)} | {results[0].Rate * work.Rows / plainRate:N1} |"
            );
        }

        var startCells = starts
            .GroupBy(start => start.Name, start => start.Milliseconds)
            .Select(times => $"{Bench.Median(times):N0}");
        PrintMemory("in all");
        Console.WriteLine($"| Start to first answer, ms | {string.Join(" | ", startCells)} | |");
    }

    private string DatabaseOf(string name) => onPostgres ? Postgres.UrlOf(name) : $"{bench.Folder}/{name}.db";

    private async Task PrepareDatabasesAsync()
    {
        if (onPostgres)
        {
            await Postgres.CreateAsync("seed");
            await bench.SeedAsync(DatabaseOf("seed"), Animals);
            await Postgres.AdministerAsync(DatabaseOf("seed"), "VACUUM ANALYZE");
            foreach (var name in s_names)
            {
                await Postgres.CreateAsync(name, "TEMPLATE benchmark_seed");
            }

            return;
        }

        await bench.SeedAsync(DatabaseOf("seed"), Animals);
        await using (var connection = new SqliteConnection($"Data Source={DatabaseOf("seed")};Pooling=false"))
        {
            // Every contender gets the planner's statistics, and closing folds the log into the file.
            await connection.OpenAsync();
            await using var command = new SqliteCommand("ANALYZE", connection);
            await command.ExecuteNonQueryAsync();
        }

        Array.ForEach(s_names, name => File.Copy(DatabaseOf("seed"), DatabaseOf(name)));
    }
}
