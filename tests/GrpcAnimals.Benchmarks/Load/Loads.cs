using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>Keeps a contender busy for some seconds. A failed call ends the run.</summary>
internal static partial class Loads
{
    private const int Concurrency = 16;

    /// <summary>The last hundred are left out, so that every page by id is full.</summary>
    private const int LeftOut = 100;

    /// <summary>Runs until the runtime has stopped optimising. Two calls at once leave it a core to do that on.</summary>
    public static async Task WarmUpAsync(this Bench bench, Contender server, Request[] requests, int animals)
    {
        await bench.LoadAsync(server, requests, animals, seconds: 1);
        for (var (before, left) = (-100L, 20); left > 0 && Math.Abs(server.CompilerTime - before) > 10; left--)
        {
            before = server.CompilerTime;
            await bench.LoadAsync(server, requests, animals, seconds: 1, calls: 2);
        }
    }

    public static async Task<Result> LoadAsync(
        this Bench bench,
        Contender server,
        Request[] requests,
        int animals,
        int seconds,
        int calls = Concurrency
    )
    {
        if (requests is [{ Verb: "gRPC" }])
        {
            using var load = new GrpcLoad(server.GrpcPort, animals - LeftOut);
            return load.Run(calls, seconds);
        }

        var script = Path.Combine(AppContext.BaseDirectory, "Load", "load.lua");
        var output = await bench.RunAsync([
            .. $"wrk -t1 -c{calls} -d{seconds}s --timeout 60s -s".Split(' '),
            script,
            .. $"{server.Rest} -- {animals - LeftOut} {Random.Shared.Next()}".Split(' '),
            .. requests.SelectMany(request => new[] { request.Verb, request.Path, request.Body }),
        ]);

        // The calls that wrk abandons at the end are still under way, and must not run into the next measurement.
        await Task.Delay(
            calls < Concurrency ? 0
            : requests.Any(request => request.Body.Length > 1000) ? 1500
            : 100
        );
        return
            output.TrimEnd().Split('\n')[^1].Split(' ').Select(number => double.Parse(number, null)).ToArray()
                is [var answered, var microseconds, var p99, 0]
            ? new(answered / microseconds * 1e6, p99 / 1000)
            : throw new InvalidOperationException(
                $"{server.Name} failed some of {requests[0].Verb} {requests[0].Path}:\n{output}"
            );
    }

    /// <summary>The bare statements, prepared, with no server in front of the database.</summary>
    public static async Task<Result> PgbenchAsync(
        this Bench bench,
        string url,
        Request[] statements,
        int animals,
        int seconds
    )
    {
        var files = new List<string>();
        foreach (var (index, statement) in statements.Index())
        {
            files.Add($"--file={bench.Folder}/{index}.sql");
            await File.WriteAllTextAsync(
                $"{bench.Folder}/{index}.sql",
                $"\\set id random(1, {animals - LeftOut})\n\\set age random(0, 15)\n{statement.Path};\n"
            );
        }

        var output = await bench.RunAsync([
            .. $"pgbench -n -M prepared -c{Concurrency} -T{seconds}".Split(' '),
            .. files,
            url,
        ]);
        return new(double.Parse(Rate().Match(output).Groups[1].Value, null), double.NaN);
    }

    [GeneratedRegex(@"^tps = ([\d.]+)", RegexOptions.Multiline)]
    private static partial Regex Rate();
}
