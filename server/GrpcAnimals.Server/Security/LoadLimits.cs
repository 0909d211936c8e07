using System.Buffers;
using System.Threading.RateLimiting;
using Google.Protobuf.Reflection;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>The rate limit of each caller, and the bounded queues in front of the handlers.</summary>
internal sealed class LoadLimits(ServerOptions options) : IDisposable
{
    private const int LargeBody = 256 * 1024;

    private readonly ConcurrencyLimiter _calls = new(
        new() { PermitLimit = options.MaxCalls, QueueLimit = options.MaxCalls }
    );

    /// <summary>A request takes several times its size while it is read, so few large ones are read at once.</summary>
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

    /// <summary>Null if the request needs no place among the large ones.</summary>
    public async ValueTask<RateLimitLease?> AdmitBodyAsync(HttpContext context) =>
        await MayBeLargeAsync(context.Request) ? await _largeBodies.AcquireAsync(1, context.RequestAborted) : null;

    public void Dispose()
    {
        _calls.Dispose();
        _largeBodies.Dispose();
        _rates?.Dispose();
    }

    /// <summary>A gRPC request starts with a flag for compression and its length. Another of unknown length may be large.</summary>
    private static async ValueTask<bool> MayBeLargeAsync(HttpRequest request)
    {
        if (request.ContentType is not ("application/grpc" or "application/grpc+proto"))
        {
            return request.ContentLength > LargeBody
                || (
                    request.ContentLength is null
                    && request.HttpContext.Features.Get<IHttpRequestBodyDetectionFeature>()!.CanHaveBody
                );
        }

        if (
            request.HttpContext.GetEndpoint()?.Metadata.GetMetadata<MethodDescriptor>()
            is not { IsServerStreaming: false }
        )
        {
            return false;
        }

        var start = (await request.BodyReader.ReadAtLeastAsync(5, request.HttpContext.RequestAborted)).Buffer;
        var prefix = new SequenceReader<byte>(start);
        var isLarge =
            prefix.TryRead(out var compressed)
            && prefix.TryReadBigEndian(out int length)
            && (compressed != 0 || length > LargeBody);
        request.BodyReader.AdvanceTo(start.Start);
        return isLarge;
    }
}
