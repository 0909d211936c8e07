using Google.Protobuf.Reflection;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Grpc.Net.Client.Configuration;
using GrpcAnimals.V1;

namespace GrpcAnimals.Client;

/// <summary>Both services on one connection. It is safe to share, so keep one for the life of the program.</summary>
public sealed class AnimalsClient : IDisposable
{
    /// <summary>A batch of 4 MiB comes back larger, with its ids, times and excerpts.</summary>
    private const int LargestMessage = 16 * 1024 * 1024;

    private readonly GrpcChannel _channel;

    /// <summary>Makes a client. It connects on the first call.</summary>
    /// <exception cref="ArgumentException">A key or token would go unencrypted to a host that is not loopback.</exception>
    public AnimalsClient(AnimalsClientOptions options)
    {
        var key = options.ApiKey;
        var getToken = options.GetToken ?? (string.IsNullOrEmpty(key) ? null : _ => Task.FromResult(key));
        var isSecure = options.Address.Scheme == Uri.UriSchemeHttps;
        if (getToken is not null && !isSecure && !options.Address.IsLoopback && !options.AllowInsecureCredentials)
        {
            throw new ArgumentException(
                $"The key or token would go to {options.Address.Host} unencrypted. Use an https address or, on a private network that you trust, set {nameof(options.AllowInsecureCredentials)}.",
                nameof(options)
            );
        }

        var prefix = options.Address.AbsolutePath.TrimEnd('/');
        var channel = new GrpcChannelOptions
        {
            HttpHandler =
                prefix.Length == 0
                    ? options.HttpHandler
                    : new PathPrefix(prefix)
                    {
                        InnerHandler = options.HttpHandler
                            ?? new SocketsHttpHandler { EnableMultipleHttp2Connections = true },
                    },
            DisposeHttpClient = options.HttpHandler is null,
            MaxReceiveMessageSize = LargestMessage,
            MaxRetryBufferPerCallSize = LargestMessage,
            MaxRetryAttempts = null,
            MaxReconnectBackoff = TimeSpan.FromSeconds(2),
            ServiceConfig = options.MaxAttempts > 1 ? new() { MethodConfigs = { Retries(options.MaxAttempts) } } : null,
        };
        if (getToken is not null)
        {
            channel.UnsafeUseInsecureChannelCallCredentials = true;
            channel.Credentials = ChannelCredentials.Create(
                isSecure ? ChannelCredentials.SecureSsl : ChannelCredentials.Insecure,
                CallCredentials.FromInterceptor(
                    async (call, headers) =>
                        headers.Add(
                            "Authorization",
                            $"Bearer {await getToken(call.CancellationToken).ConfigureAwait(false)}"
                        )
                )
            );
        }

        _channel = GrpcChannel.ForAddress(
            prefix.Length == 0 ? options.Address : new Uri(options.Address, "/"),
            channel
        );
        var invoker = _channel.Intercept(new CallDefaults(options.Timeout));
        Animals = new(invoker);
        Shelters = new(invoker);
    }

    /// <summary>The animal service.</summary>
    public AnimalService.AnimalServiceClient Animals { get; }

    /// <summary>The shelter service.</summary>
    public ShelterService.ShelterServiceClient Shelters { get; }

    /// <summary>Closes the connection.</summary>
    public void Dispose() => _channel.Dispose();

    /// <summary>
    /// Only what is safe to send twice is retried: a read, an upsert, or a request that has a request id. A read that the
    /// server stopped at its time limit is not, since it would take as long again.
    /// </summary>
    private static MethodConfig Retries(int attempts)
    {
        var config = new MethodConfig
        {
            RetryPolicy = new()
            {
                MaxAttempts = attempts,
                InitialBackoff = TimeSpan.FromMilliseconds(250),
                MaxBackoff = TimeSpan.FromSeconds(2),
                BackoffMultiplier = 2,
                RetryableStatusCodes = { StatusCode.Unavailable, StatusCode.ResourceExhausted },
            },
        };
        foreach (var method in AnimalService.Descriptor.Methods.Concat(ShelterService.Descriptor.Methods))
        {
            if (
                method.GetOptions().IdempotencyLevel != MethodOptions.Types.IdempotencyLevel.IdempotencyUnknown
                || method.InputType.FindFieldByName(CallDefaults.RequestId) is not null
            )
            {
                config.Names.Add(new() { Service = method.Service.FullName, Method = method.Name });
            }
        }

        return config;
    }
}
