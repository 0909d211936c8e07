using System.Text.RegularExpressions;
using Microsoft.Data.Sqlite;

namespace GrpcAnimals.Benchmarks;

/// <summary>This service and its rivals, each on its own copy of one database. It prints a Markdown table.</summary>
internal sealed class Comparison(Bench bench, bool onPostgres, string who)
{
    private const int Animals = 100_000;
    private const int Starts = 3;

    private static readonly string[] s_servers = ["ours", "guest", "tuned", "plain", "OData", "ceiling"];

    private readonly List<Contender> _contenders = [];
    private readonly string[] _names =
    [
        .. s_servers.Concat(onPostgres ? ["pgbench"] : []).Where(name => Regex.IsMatch(name, who)),
    ];

    public async Task RunAsync(string only)
    {
        await PrepareDatabasesAsync();
        var starts = await StartAsync();
        Console.WriteLine($"| Work | {string.Join(" | ", _names)} | ours / plain | guest / plain | ours / tuned |");
        Console.WriteLine($"|---|{string.Concat(Enumerable.Repeat("--:|", _names.Length + 3))}");
        foreach (var work in Work.All.Where(work => Regex.IsMatch(work.Name, only)))
        {
            if (work.Rows > 1)
            {
                Print("Peak MB, before the batches", contender => contender.PeakMegabytes);
            }

            await MeasureAsync(work);
        }

        Print("Peak MB, in all", contender => contender.PeakMegabytes);
        Print("Start to first answer, ms", contender => Bench.Median(starts[contender.Name]));
    }

    /// <summary>Starts each server several times, and leaves it running.</summary>
    private async Task<ILookup<string, double>> StartAsync()
    {
        var starts = new List<(string Name, double Milliseconds)>();
        for (var round = 0; round < Starts; round++)
        {
            _contenders.ForEach(contender => contender.Dispose());
            _contenders.Clear();
            foreach (var name in _names.Intersect(s_servers))
            {
                _contenders.Add(await bench.StartAsync(name, DatabaseOf(name)));
                starts.Add((name, _contenders[^1].StartTime.TotalMilliseconds));
                await Task.Delay(300);
            }
        }

        return starts.ToLookup(start => start.Name, start => start.Milliseconds);
    }

    private async Task MeasureAsync(Work work)
    {
        Func<int, Task<Result>> LoadOf(Contender server) => seconds => bench.LoadAsync(server, work, Animals, seconds);

        var able = _contenders.FindAll(server => work.For(server.Name).Length > 0);
        foreach (var server in able)
        {
            await bench.WarmUpAsync(server, work, Animals, onPostgres);
        }

        var results = able.Select(server => server.Name)
            .Zip(await bench.MeasureAsync(able.ConvertAll(LoadOf), areSlow: work.Rows > 1))
            .ToDictionary();
        if (_names.Contains("pgbench") && work.Sql.Length > 0)
        {
            results["pgbench"] = await bench.PgbenchAsync(DatabaseOf("pgbench"), work.Sql, Animals);
        }

        string Cell(string name) =>
            !results.TryGetValue(name, out var result) ? ""
            : double.IsNaN(result.P99Milliseconds) ? $"{result.Rate * work.Rows:N0}"
            : $"{result.Rate * work.Rows:N0} ({result.P99Milliseconds:N0})";
        string Ratio(string name, string other) =>
            results.TryGetValue(name, out var own) && results.TryGetValue(other, out var rival)
                ? own.Against(rival)
                : "";

        Console.WriteLine(
            $"| {work.Name} | {string.Join(" | ", _names.Select(Cell))} | {Ratio("ours", "plain")} | {Ratio("guest", "plain")} | {Ratio("ours", "tuned")} |"
        );
    }

    private void Print(string row, Func<Contender, double> value)
    {
        var cells = _names.Select(name =>
            _contenders.Find(contender => contender.Name == name) is { } server ? $"{value(server):N0}" : ""
        );
        Console.WriteLine($"| {row} | {string.Join(" | ", cells)} | | | |");
    }

    private string DatabaseOf(string name) => onPostgres ? Postgres.UrlOf(name) : $"{bench.Folder}/{name}.db";

    private async Task PrepareDatabasesAsync()
    {
        if (onPostgres)
        {
            await Postgres.CreateAsync("seed");
            await bench.SeedAsync(DatabaseOf("seed"), Animals);
            await Postgres.AdministerAsync(DatabaseOf("seed"), "VACUUM ANALYZE");
            foreach (var name in _names)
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

        Array.ForEach(_names, name => File.Copy(DatabaseOf("seed"), DatabaseOf(name)));
    }
}
