using Microsoft.Extensions.Diagnostics.HealthChecks;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Storage;

/// <summary>Commits a real write, since a locked or full database still answers reads. At most one runs a second.</summary>
internal sealed class DatabaseHealthCheck(Store store) : IHealthCheck
{
    private const string ProbeId = "health";

    private readonly Lock _lock = new();
    private Task<HealthCheckResult>? _latest;
    private long _expires;

    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        lock (_lock)
        {
            if (_latest is null || (_latest.IsCompleted && Environment.TickCount64 >= _expires))
            {
                _expires = Environment.TickCount64 + 1000;
                _latest = ProbeAsync();
            }

            return AwaitAsync(_latest, cancellationToken);
        }
    }

    /// <summary>A pooler keeps a probe waiting while its database is down.</summary>
    private static async Task<HealthCheckResult> AwaitAsync(
        Task<HealthCheckResult> probe,
        CancellationToken cancellationToken
    )
    {
        try
        {
            return await probe.WaitAsync(TimeSpan.FromSeconds(5), cancellationToken);
        }
        catch (TimeoutException)
        {
            return HealthCheckResult.Unhealthy("The database did not answer in 5 seconds.");
        }
    }

    private async Task<HealthCheckResult> ProbeAsync()
    {
        // A full disk may have room left for a few bytes, so after a failure it must take more than a usual write.
        var filler = new byte[store.IsFailing ? 256 * 1024 : 8];
        Random.Shared.NextBytes(filler);
        try
        {
            await store.InBackgroundAsync(
                async work =>
                {
                    var probes = work.Context.Set<RecordedRequest>();
                    var probe = await probes.AsTracking().FirstOrDefaultAsync(row => row.Id == ProbeId)
                        ?? probes.Add(new() { Id = ProbeId }).Entity;
                    probe.Response = filler;
                    await work.SaveAsync();
                    return probe;
                },
                CancellationToken.None
            );
            return HealthCheckResult.Healthy();
        }
        catch (ApiException error)
        {
            return HealthCheckResult.Unhealthy(error.Message);
        }
    }
}
