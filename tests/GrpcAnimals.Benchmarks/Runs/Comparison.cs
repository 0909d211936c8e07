using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>
/// This service and its rivals, each on its own copy of one database. All is done several times over, since the code that
/// the runtime makes, and the plans that the database keeps, differ from one start to the next.
/// </summary>
internal sealed class Comparison(Bench bench, bool onPostgres, string who)
{
    private const int Animals = 100_000;
    private const string Pgbench = "pgbench";

    private static readonly string[] s_servers =
    [
        "ours",
        "guest",
        "ruled",
        "tuned",
        "reader",
        "plain",
        "twin",
        "OData",
        "ceiling",
    ];
    private static readonly Figure s_early = new(
        "Peak MB, before the batches",
        server => server.PeakMegabytes,
        Enumerable.Max
    );
    private static readonly Figure s_peak = s_early with { Name = "Peak MB, in all" };
    private static readonly Figure s_start = new(
        "Start to first answer, ms",
        server => server.StartTime.TotalMilliseconds,
        Bench.Median
    );

    private readonly Copies _copies = new(bench, onPostgres);
    private readonly string[] _names =
    [
        .. s_servers
            .Append(Pgbench)
            .Except(onPostgres ? [] : ["reader", Pgbench])
            .Where(name => Regex.IsMatch(name, who)),
    ];

    public async Task RunAsync(string only, int starts)
    {
        var board = new Scoreboard(_names);
        await _copies.SeedAsync(Animals);
        for (var start = 1; start <= starts; start++)
        {
            var servers = await StartAsync();
            foreach (var work in Work.All.Where(work => Regex.IsMatch(work.Name, only)))
            {
                await Console.Error.WriteLineAsync(work.Name);
                if (work.Rows > 1)
                {
                    board.Add(s_early, servers);
                }

                await MeasureAsync(work, servers.FindAll(server => work.For(server.Name).Length > 0), board);
                if (start == starts && _names.Contains(Pgbench) && work.Sql.Length > 0)
                {
                    board.Add(work, Pgbench, await bench.PgbenchAsync(_copies.Of(Pgbench), work.Sql, Animals));
                }
            }

            board.Add(s_peak, servers);
            board.Add(s_start, servers);
            servers.ForEach(server => server.Dispose());
            Console.WriteLine($"\nAfter {start} of {starts} starts:\n");
            board.Print();
        }
    }

    /// <summary>In random order, which is also that of their warm-ups.</summary>
    private async Task<List<Contender>> StartAsync()
    {
        await _copies.RenewAsync(_names);
        var servers = new List<Contender>();
        foreach (var name in _names.Intersect(s_servers).Shuffle())
        {
            servers.Add(await bench.StartAsync(name, _copies.Of(name)));
            await Task.Delay(300);
        }

        return servers;
    }

    private async Task MeasureAsync(Work work, List<Contender> servers, Scoreboard board)
    {
        // One warm-up leaves a table twice as large as another does, and a larger one takes rows more slowly.
        var results = await bench.MeasureAsync(
            work,
            servers.ConvertAll(server => (server, Animals)),
            onPostgres,
            onPostgres && work.Rows > 1 ? server => _copies.CutBackAsync(server.Name, Animals) : null
        );
        foreach (var (server, rounds) in servers.Zip(results))
        {
            board.Add(work, server.Name, rounds);
        }
    }
}
