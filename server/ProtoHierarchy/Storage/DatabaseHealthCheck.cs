using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ProtoHierarchy;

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

            return _latest.WaitAsync(cancellationToken);
        }
    }

    private async Task<HealthCheckResult> ProbeAsync()
    {
        // A full disk may have room left for a few bytes, so after a failure it must take more than a usual write.
        var filler = new byte[store.IsFailing ? 256 * 1024 : 8];
        Random.Shared.NextBytes(filler);
        try
        {
            await store.WriteAsync(
                async (context, token) =>
                {
                    var probes = context.Set<RecordedRequest>();
                    var probe = await probes.FindAsync([ProbeId], token) ?? probes.Add(new() { Id = ProbeId }).Entity;
                    probe.Response = filler;
                    return await context.SaveChangesAsync(token);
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
