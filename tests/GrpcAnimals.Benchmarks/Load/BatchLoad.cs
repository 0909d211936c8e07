using System.Collections.Concurrent;
using System.Diagnostics;

namespace GrpcAnimals.Benchmarks;

/// <summary>Calls so long that a round has room for only one wave of them, so it is timed from the first call to the last answer.</summary>
internal sealed class BatchLoad(Contender server, Request request, int ids)
{
    private readonly ConcurrentQueue<double> _latencies = [];

    public async Task<Result> RunAsync(int concurrency, double seconds)
    {
        var clock = Stopwatch.StartNew();
        async Task CallAsync()
        {
            while (clock.Elapsed.TotalSeconds < seconds)
            {
                await SendAsync();
            }
        }

        await Task.WhenAll(Enumerable.Range(0, concurrency).Select(_ => CallAsync()));
        return Result.Of(_latencies, clock.Elapsed);
    }

    private async Task SendAsync()
    {
        var start = Stopwatch.GetTimestamp();
        await server.SendAsync(request, name => name switch
            {
                "ID" => $"{Random.Shared.Next(ids) + 1}",
                "AGE" => $"{Random.Shared.Next(16)}",
                _ => $"{Guid.CreateVersion7()}",
            });
        _latencies.Enqueue(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
    }
}
