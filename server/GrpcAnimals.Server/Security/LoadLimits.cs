using System.Threading.RateLimiting;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>The rate limit of each caller, and the bounded queue in front of the handlers.</summary>
internal sealed class LoadLimits(ServerOptions options) : IDisposable
{
    private readonly ConcurrencyLimiter _calls = new(
        new() { PermitLimit = options.MaxCalls, QueueLimit = options.MaxCalls }
    );

    private readonly PartitionedRateLimiter<string>? _rates =
        options.RateLimit == 0
            ? null
            : PartitionedRateLimiter.Create<string, string>(caller =>
                RateLimitPartition.GetTokenBucketLimiter(caller, _ => new()
                    {
                        TokenLimit = options.RateLimit,
                        TokensPerPeriod = options.RateLimit,
                        ReplenishmentPeriod = TimeSpan.FromSeconds(1),
                    })
            );

    /// <summary>Callers without valid credentials count by their address.</summary>
    public ApiException? CheckRate(HttpContext context, Caller caller)
    {
        using var lease = _rates?.AttemptAcquire(caller.Name ?? $"address {context.Connection.RemoteIpAddress}");
        return lease?.IsAcquired == false
            ? new(
                ErrorReason.RateLimited,
                $"Each caller may make {options.RateLimit} calls a second. Try again in a second."
            )
            : null;
    }

    /// <summary>Runs the call once it has a place. False if too many are already waiting for one.</summary>
    public async Task<bool> TryRunAsync(HttpContext context, RequestDelegate call)
    {
        using var place = await _calls.AcquireAsync(1, context.RequestAborted);
        if (place.IsAcquired)
        {
            await call(context);
        }

        return place.IsAcquired;
    }

    public void Dispose()
    {
        _calls.Dispose();
        _rates?.Dispose();
    }
}
