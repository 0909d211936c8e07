using System.Collections.Concurrent;
using System.Threading.RateLimiting;
using Google.Protobuf.Reflection;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Grpc.Core.Interceptors;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace GrpcAnimals.Server.Security;

/// <summary>
/// The places of streams, apart from those of other calls, since a stream lasts as long as its reader likes. One that
/// has stalled keeps its place until another stream needs it.
/// </summary>
internal sealed partial class StreamPlaces(ServerOptions options, TimeProvider clock, ILogger<StreamPlaces> logger)
    : Interceptor,
        IDisposable
{
    private static readonly TimeSpan s_stall = TimeSpan.FromSeconds(10);

    private readonly ConcurrencyLimiter _places = new(
        new() { PermitLimit = options.MaxCalls, QueueLimit = options.MaxCalls }
    );
    private readonly ConcurrentDictionary<HttpContext, Holder> _holders = [];

    public static bool IsStream(Endpoint? endpoint) =>
        endpoint?.Metadata.GetMetadata<MethodDescriptor>()?.IsServerStreaming
        ?? endpoint?.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method.Type is not (null or MethodType.Unary);

    /// <summary>Runs the stream once it has a place. False if too many are already waiting for one.</summary>
    public async Task<bool> TryRunAsync(HttpContext context, RequestDelegate stream)
    {
        var wait = _places.AcquireAsync(1, context.RequestAborted).AsTask();
        while (!wait.IsCompleted)
        {
            EndLongestStalled();
            await Task.WhenAny(wait, Task.Delay(TimeSpan.FromSeconds(1), clock));
        }

        using var place = await wait;
        if (!place.IsAcquired)
        {
            return false;
        }

        var holder = _holders[context] = new Holder(context) { LastProgress = clock.GetTimestamp() };
        try
        {
            await stream(context);
            return true;
        }
        finally
        {
            _holders.TryRemove(context, out _);
            holder.Leave();
        }
    }

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    ) =>
        continuation(
            request,
            _holders.TryGetValue(context.GetHttpContext(), out var holder)
                ? new Watched<TResponse>(responseStream, holder, clock)
                : responseStream,
            context
        );

    public void Dispose() => _places.Dispose();

    private void EndLongestStalled()
    {
        if (
            _holders.ToArray().OrderBy(pair => pair.Value.LastProgress).FirstOrDefault() is ({ } context, var holder)
            && clock.GetElapsedTime(holder.LastProgress) >= s_stall
            && _holders.TryRemove(new(context, holder))
        )
        {
            LogEnded(clock.GetElapsedTime(holder.LastProgress).TotalSeconds);
            holder.End();
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "A stream that had not been read for {Seconds:0} seconds was ended, to make room for another."
    )]
    private partial void LogEnded(double seconds);

    private sealed class Holder(HttpContext context)
    {
        private readonly Lock _lock = new();
        private bool _hasLeft;

        public long LastProgress { get; set; }

        /// <summary>Once it has left, its context may be another request's.</summary>
        public void End()
        {
            lock (_lock)
            {
                if (!_hasLeft)
                {
                    context.Abort();
                }
            }
        }

        public void Leave()
        {
            lock (_lock)
            {
                _hasLeft = true;
            }
        }
    }

    private sealed class Watched<T>(IServerStreamWriter<T> stream, Holder holder, TimeProvider clock)
        : IServerStreamWriter<T>
    {
        public WriteOptions? WriteOptions
        {
            get => stream.WriteOptions;
            set => stream.WriteOptions = value;
        }

        public Task WriteAsync(T message)
        {
            holder.LastProgress = clock.GetTimestamp();
            return stream.WriteAsync(message);
        }
    }
}
