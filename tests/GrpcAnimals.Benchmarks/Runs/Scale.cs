using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GrpcAnimals.Benchmarks;

/// <summary>What changes from 100,000 animals to 1,000,000, on SQLite. It prints Markdown tables.</summary>
internal sealed class Scale(Bench bench)
{
    private static readonly int[] s_sizes = [100_000, 1_000_000];
    private static readonly string[] s_orders =
    [
        "id",
        "class",
        "age",
        "age desc",
        "name",
        "name desc",
        "shelterId",
        "createTime desc",
    ];

    public async Task RunAsync()
    {
        static void Row(string name, IReadOnlyList<double> values) =>
            Table.PrintRow(name, $"{values[0]:#,0.#}", $"{values[1]:#,0.#}", $"{values[1] / values[0]:N2}");

        Table.PrintHead("", "100,000", "1,000,000", "ratio");
        var imports = new List<(TimeSpan Time, double Megabytes)>();
        var streams = new List<(TimeSpan Time, double Megabytes)>();
        var servers = new List<Contender>();
        foreach (var size in s_sizes)
        {
            imports.Add(await bench.SeedAsync($"{bench.Folder}/{size}.db", size));
            servers.Add(await bench.StartAsync("ours", $"{bench.Folder}/{size}.db"));
            streams.Add((await StreamAsync(servers[^1], size), servers[^1].PeakMegabytes));
        }

        Row("Import, seconds", imports.ConvertAll(import => import.Time.TotalSeconds));
        Row("Import, the command's peak MB", imports.ConvertAll(import => Math.Round(import.Megabytes)));
        Row("Stream of all over REST, seconds", streams.ConvertAll(stream => stream.Time.TotalSeconds));
        Row("Stream, the server's peak MB", streams.ConvertAll(stream => Math.Round(stream.Megabytes)));
        foreach (var work in Lineup.Animals.Works.Where(work => work.Requests is [{ Body: "" }]))
        {
            var results = await bench.MeasureAsync(work, [.. servers.Zip(s_sizes)]);
            Row($"{work.Name}, microseconds a call", [.. results.Select(result => 1e6 / result.Rate)]);
        }

        Console.WriteLine();
        Table.PrintHead("Page of 100 in 1,000,000, by", "first, microseconds", "last, microseconds", "ratio");
        foreach (var order in s_orders)
        {
            Row(order, await FirstAndLastAsync(servers[1], $"/animals?orderBy={order}"));
        }
    }

    private static async Task<TimeSpan> StreamAsync(Contender server, int expected)
    {
        var (clock, count) = (Stopwatch.StartNew(), 0);
        using var lines = new StreamReader(
            await Contender.Http.GetStreamAsync(new Uri(server.Rest, "/animals:stream"))
        );
        while (await lines.ReadLineAsync() is not null)
        {
            count++;
        }

        return count == expected
            ? clock.Elapsed
            : throw new InvalidOperationException($"The stream had {count} animals.");
    }

    /// <summary>Walks to the last page, then asks for it and for the first in turn, one call at a time.</summary>
    private static async Task<double[]> FirstAndLastAsync(Contender server, string list)
    {
        var token = "";
        for (var left = s_sizes[1] - 100; left > 0; left -= 1000)
        {
            token = (string)
                JsonNode.Parse(
                    await Contender.Http.GetByteArrayAsync(
                        new Uri(server.Rest, $"{list}&pageSize={Math.Min(left, 1000)}&pageToken={token}")
                    )
                )!["nextPageToken"]!;
        }

        List<double>[] times =
        [
            [],
            [],
        ];
        for (var call = 0; call < 2000; call++)
        {
            var start = Stopwatch.GetTimestamp();
            await Contender.Http.GetByteArrayAsync(
                new Uri(server.Rest, $"{list}&pageSize=100&pageToken={(call % 2 == 0 ? "" : token)}")
            );
            times[call % 2].Add(Stopwatch.GetElapsedTime(start).TotalMicroseconds);
        }

        return [.. times.Select(page => Math.Round(Bench.Median(page)))];
    }
}
