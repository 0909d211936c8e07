using System.Threading.RateLimiting;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>The rate limit of each caller, and the bounded queues in front of the handlers.</summary>
internal sealed class LoadLimits(ServerOptions options) : IDisposable
{
    private const int LargeBody = 256 * 1024;

    private readonly ConcurrencyLimiter _calls = new(
        new() { PermitLimit = options.MaxCalls, QueueLimit = options.MaxCalls }
    );

    /// <summary>A JSON body takes several times its size while it is read, so few large ones are read at once.</summary>
    private readonly ConcurrencyLimiter _largeBodies = new(new() { PermitLimit = 4, QueueLimit = 64 });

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

    public ValueTask<RateLimitLease> AdmitCallAsync(HttpContext context) =>
        _calls.AcquireAsync(1, context.RequestAborted);

    /// <summary>Null if the request needs no place among the large ones. One of unknown length may be large.</summary>
    public async ValueTask<RateLimitLease?> AdmitBodyAsync(HttpContext context) =>
        context.Request
            is { ContentLength: > LargeBody }
                or { ContentLength: null, Headers.TransferEncoding.Count: > 0 }
            ? await _largeBodies.AcquireAsync(1, context.RequestAborted)
            : null;

    public void Dispose()
    {
        _calls.Dispose();
        _largeBodies.Dispose();
        _rates?.Dispose();
    }
}
