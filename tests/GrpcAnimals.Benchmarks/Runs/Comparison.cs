using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>
/// The contenders of one application, each on its own copy of one database. All can be done several times over, since the
/// code that the runtime makes, and the plans that the database keeps, differ from one start to the next.
/// </summary>
internal sealed class Comparison(Bench bench, Lineup lineup, bool onPostgres, string who)
{
    private static readonly Figure s_early = new(
        "Peak MB, before the batches",
        server => server.PeakMegabytes,
        Enumerable.Max
    );
    private static readonly Figure s_peak = s_early with { Name = "Peak MB, in all" };

    private readonly Copies _copies = new(bench, onPostgres);
    private readonly string[] _names =
    [
        .. lineup.Names.Except(onPostgres ? [] : [Unrecorded.Name]).Where(name => Regex.IsMatch(name, who)),
    ];

    public async Task RunAsync(string only, int starts)
    {
        var board = new Scoreboard(_names, lineup.Pairs);
        await lineup.SeedAsync(_copies);
        for (var start = 1; start <= starts; start++)
        {
            var servers = await StartAsync();
            await (lineup == Lineup.Payments ? CheckAnswersAsync(servers) : Task.CompletedTask);
            foreach (var work in lineup.Works.Where(work => Regex.IsMatch(work.Name, only)))
            {
                await Console.Error.WriteLineAsync(work.Name);
                if (work.Rows > 1)
                {
                    board.Add(s_early, servers);
                }

                await MeasureAsync(work, servers.FindAll(server => Lineup.Takes(server.Name, work)), board);
            }

            board.Add(s_peak, servers);
            servers.ForEach(server => server.Dispose());
            Console.WriteLine($"\nAfter {start} of {starts} starts:\n");
            board.Print();
        }
    }

    /// <summary>Stops unless all answer alike, but for what only the library has and for the times of writes.</summary>
    private async Task CheckAnswersAsync(List<Contender> servers)
    {
        foreach (var work in lineup.Works.Where(work => work.Callers > 1))
        {
            var request = work.Requests[0];
            var answers = await Task.WhenAll(
                servers
                    .Where(server => Lineup.Takes(server.Name, work))
                    .Select(async server =>
                        JsonNode.Parse(
                            Regex.Replace(
                                await server.SendAsync(request, _ => "7"),
                                $",\"(etag|nextPageToken{(request.Verb == "GET" ? "" : "|updateTime")})\":\"[^\"]*\"",
                                ""
                            )
                        )
                    )
            );
            if (answers.FirstOrDefault(answer => !JsonNode.DeepEquals(answer, answers[0])) is { } other)
            {
                throw new InvalidOperationException(
                    $"{request.Verb} {request.Path} gave {answers[0]!.ToJsonString()}, and {other.ToJsonString()}."
                );
            }
        }
    }

    /// <summary>In random order, which is also that of their warm-ups.</summary>
    private async Task<List<Contender>> StartAsync()
    {
        await _copies.RenewAsync(_names);
        var servers = new List<Contender>();
        foreach (var name in _names.Shuffle())
        {
            servers.Add(
                await bench.StartAsync(name, _copies.Of(name), lineup.Works[0].Requests[0].Path.Replace("ID", "1"))
            );
        }

        return servers;
    }

    private async Task MeasureAsync(Work work, List<Contender> servers, Scoreboard board)
    {
        // One warm-up leaves a table twice as large as another does, and one with ten indexes then takes rows more slowly.
        var cutsBack = onPostgres && work.Rows > 1 && lineup == Lineup.Animals;
        var results = await bench.MeasureAsync(
            work,
            servers.ConvertAll(server => (server, Lineup.Rows)),
            onPostgres,
            cutsBack ? server => _copies.CutBackAsync(server.Name, Lineup.Rows) : null
        );
        foreach (var (server, rounds) in servers.Zip(results))
        {
            board.Add(work, server.Name, rounds);
        }
    }
}
