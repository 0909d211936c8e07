using System.Globalization;

namespace GrpcAnimals.Benchmarks;

/// <summary>Keeps a contender busy for some seconds. A failed call ends the run.</summary>
internal static class Loads
{
    /// <summary>The last hundred are left out, so that every page by id is full.</summary>
    private const int LeftOut = 100;

    /// <summary>Each process of PostgreSQL maps a page when it first touches it, which slows its writes for some seconds.</summary>
    private const int ColdSeconds = 8;

    /// <summary>
    /// Runs until the runtime has stopped optimising. Two calls at once leave it a core to do that on, and the full load
    /// reaches code that two do not, so they take turns until a second of each has been quiet.
    /// </summary>
    public static async Task WarmUpAsync(this Bench bench, Contender server, Work work, int animals, bool onPostgres)
    {
        // A lone caller's row follows that of the same work with many.
        if (work.Callers == 1)
        {
            return;
        }

        await bench.LoadAsync(server, work, animals, seconds: onPostgres && work.Writes ? ColdSeconds : 2);
        for (var (quiet, left) = (0, 30); quiet < 2 && left > 0; left--)
        {
            var before = server.CompilerTime;
            await bench.LoadAsync(server, work, animals, seconds: 1, calls: left % 2 == 0 ? 2 : work.Callers);

            // The time drops when the compiler's thread ends, and what that did before it ended is then not known.
            quiet = server.CompilerTime - before is >= 0 and <= 5 ? quiet + 1 : 0;
        }
    }

    public static async Task<Result> LoadAsync(
        this Bench bench,
        Contender server,
        Work work,
        int animals,
        double seconds,
        int calls = 0
    )
    {
        calls = calls == 0 ? work.Callers : calls;
        var requests = work.For(server.Name);
        if (requests is [{ Verb: "gRPC" }])
        {
            using var load = new GrpcLoad(server.GrpcPort, animals - LeftOut);
            return load.Run(calls, seconds);
        }

        if (work.Rows > 1)
        {
            return await new BatchLoad(server, requests[0], animals - LeftOut).RunAsync(calls, seconds);
        }

        // The script ends the run, so the duration here is only a limit.
        var script = Path.Combine(AppContext.BaseDirectory, "Load", "load.lua");
        var output = await bench.RunAsync([
            .. $"wrk -t1 -c{calls} -d{(int)seconds + 60}s --timeout 60s -s".Split(' '),
            script,
            .. FormattableString
                .Invariant($"{server.Rest} -- {calls} {seconds} {animals - LeftOut} {Random.Shared.Next()}")
                .Split(' '),
            .. requests.SelectMany(request => new[] { request.Verb, request.Path, request.Body }),
        ]);
        return
            output
                .TrimEnd()
                .Split('\n')[^1]
                .Split(' ')
                .Select(number => double.Parse(number, CultureInfo.InvariantCulture))
                .ToArray()
                is [var rate, var p99, 0]
            ? new(rate, p99 / 1000)
            : throw await server.FailureAsync(requests[0], output);
    }
}
