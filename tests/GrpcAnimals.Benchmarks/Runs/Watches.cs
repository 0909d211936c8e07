using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>1,000 watchers of 1,000 animals each on one replica, while another replica takes writes. On PostgreSQL.</summary>
internal sealed partial class Watches(Bench bench)
{
    private const int Watchers = 1000;
    private const int RowsEach = 1000;
    private const int Seconds = 20;

    private readonly Copies _copies = new(bench, onPostgres: true);

    public async Task RunAsync(int[] countsOfFilters)
    {
        await _copies.SeedAsync(Lineup.Rows);
        await _copies.RenewAsync(["ours"]);
        var writer = await bench.StartAsync("ours", _copies.Of("ours"));
        Table.PrintHead(
            "Filters",
            "writes a second",
            "more MB",
            "events a second",
            "median ms",
            "99th percentile, ms",
            "queries for a write"
        );
        foreach (var filters in countsOfFilters)
        {
            using var replica = await bench.StartAsync("ours", _copies.Of("ours"));
            await MeasureAsync(writer, replica, filters);
        }
    }

    [GeneratedRegex("\"name\":\"at (\\d+)\"")]
    private static partial Regex Stamp();

    /// <summary>Each change carries the time at which its write was sent, which is before its commit.</summary>
    private static async Task WatchAsync(
        Contender replica,
        int first,
        TaskCompletionSource current,
        ConcurrentQueue<double> delays,
        CancellationToken stop
    )
    {
        using var lines = new StreamReader(
            await Contender.Http.GetStreamAsync(
                $"{replica.Rest}animals:watch?filter=id>{first} AND id<={first + RowsEach}",
                stop
            )
        );
        while (await lines.ReadLineAsync(stop) is { } line)
        {
            if (line.StartsWith("{\"type\":\"CURRENT\"", StringComparison.Ordinal))
            {
                current.TrySetResult();
            }
            else if (current.Task.IsCompleted)
            {
                delays.Enqueue(
                    Stopwatch.GetElapsedTime(long.Parse(Stamp().Match(line).Groups[1].Value, null)).TotalMilliseconds
                );
            }
        }
    }

    private async Task MeasureAsync(Contender writer, Contender replica, int filters)
    {
        using var stop = new CancellationTokenSource();
        var (delays, watching) = (new ConcurrentQueue<double>(), new List<Task>());
        await bench.LoadAsync(
            replica,
            Lineup.Animals.Works.First(work => work.Name == "Page of 100"),
            Lineup.Rows,
            seconds: 3
        );
        var before = replica.Megabytes;
        await Parallel.ForAsync(0, Watchers, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (index, _) =>
        {
            var (current, own) = (new TaskCompletionSource(), default(Task));
            lock (watching)
            {
                watching.Add(own = WatchAsync(replica, index % filters * RowsEach, current, delays, stop.Token));
            }

            await await Task.WhenAny(current.Task, own);
        });

        await WriteAsync(writer, filters, count: 100, perSecond: 20, delays);
        var queries = await CountQueriesAsync(writer, filters, delays);
        foreach (var perSecond in new[] { 5, 20 })
        {
            delays.Clear();
            var clock = Stopwatch.StartNew();
            await WriteAsync(writer, filters, perSecond * Seconds, perSecond, delays);
            var (sorted, rate) = (delays.Order().ToList(), delays.Count / clock.Elapsed.TotalSeconds);
            Table.PrintRow(
                $"{filters}",
                $"{perSecond}",
                $"{replica.PeakMegabytes - before:N0}",
                $"{rate:N0}",
                $"{sorted[sorted.Count / 2]:N0}",
                $"{sorted[sorted.Count * 99 / 100]:N0}",
                $"{queries:N0}"
            );
        }

        await stop.CancelAsync();
        await Task.WhenAll(watching).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Each to a row of its own, until every watcher of that row has its event.</summary>
    private static async Task WriteAsync(
        Contender writer,
        int filters,
        int count,
        int perSecond,
        ConcurrentQueue<double> delays
    )
    {
        using var pace = new PeriodicTimer(TimeSpan.FromSeconds(1) / perSecond);
        var expected = delays.Count + (count * Watchers / filters);
        foreach (var id in Enumerable.Range(1, filters * RowsEach).Shuffle().Take(count))
        {
            await pace.WaitForNextTickAsync();
            await writer.SendAsync(
                new("PATCH", $"/animals/{id}", $$"""{"name":"at {{Stopwatch.GetTimestamp()}}"}"""),
                name => name
            );
        }

        for (var waits = 0; delays.Count < expected; waits++)
        {
            await Task.Delay(
                waits < 6000 ? 10 : throw new InvalidOperationException($"{delays.Count} of {expected} events came.")
            );
        }
    }

    /// <summary>The scans of the animals that PostgreSQL counts for a write, less the write's own two.</summary>
    private async Task<double> CountQueriesAsync(Contender writer, int filters, ConcurrentQueue<double> delays)
    {
        const int Count = 10;
        async Task<long> ScansAsync()
        {
            // An idle session reports its counts within ten seconds.
            await Task.Delay(TimeSpan.FromSeconds(11));
            await using var database = await _copies.OpenAsync("ours");
            await using var command = database.CreateCommand();
            command.CommandText = "SELECT idx_scan + seq_scan FROM pg_stat_user_tables WHERE relname = 'Animals'";
            return (long)(await command.ExecuteScalarAsync())!;
        }

        var before = await ScansAsync();
        for (var write = 0; write < Count; write++)
        {
            await WriteAsync(writer, filters, count: 1, perSecond: 20, delays);
            await Task.Delay(200);
        }

        return ((await ScansAsync() - before) / (double)Count) - 2;
    }
}
