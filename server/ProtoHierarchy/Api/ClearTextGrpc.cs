using System.Buffers;
using System.IO.Pipelines;
using System.Reflection;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api;

/// <summary>
/// Lets one port without TLS take HTTP/1.1 and gRPC. Kestrel tells the two apart only by TLS, so on such a port it
/// speaks HTTP/1.1 alone. It has no public way to choose for each connection, so without its two internals this does nothing.
/// </summary>
internal sealed class ClearTextGrpc
{
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(5);
    private static readonly PropertyInfo? s_defaults = typeof(KestrelServerOptions).GetProperty(
        "EndpointDefaults",
        BindingFlags.Instance | BindingFlags.NonPublic
    );
    private static readonly ConstructorInfo? s_choice = typeof(KestrelServerOptions)
        .Assembly.GetType("Microsoft.AspNetCore.Server.Kestrel.Core.Internal.HttpProtocolsFeature")
        ?.GetConstructor([typeof(HttpProtocols)]);

    private readonly List<ListenOptions> _ports = [];

    /// <summary>The ports that take gRPC because of this.</summary>
    public IEnumerable<int> Ports => _ports.Where(TakesBoth).Select(port => port.IPEndPoint?.Port ?? 0);

    private static ReadOnlySpan<byte> Preface => "PRI * HTTP/2.0"u8;

    /// <summary>It holds for the ports that come from settings. One that the application opens in code is as it says.</summary>
    public void AddTo(KestrelServerOptions kestrel)
    {
        if (s_choice is null || s_defaults?.GetValue(kestrel) is not Action<ListenOptions> own)
        {
            return;
        }

        kestrel.ConfigureEndpointDefaults(port =>
        {
            own(port);
            _ports.Add(port);
            port.Use(next => connection => TakesBoth(port) ? ChooseAsync(connection, next) : next(connection));
        });
    }

    private static bool TakesBoth(ListenOptions port) => port.Protocols.HasFlag(HttpProtocols.Http1AndHttp2);

    private static async Task ChooseAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        if (await StartsAsHttp2Async(connection.Transport.Input))
        {
            connection.Features[s_choice!.DeclaringType!] = s_choice.Invoke([HttpProtocols.Http2]);
        }

        await next(connection);
    }

    /// <summary>Leaves the bytes unread. A connection that stays silent or fails goes on to Kestrel, which has limits for that.</summary>
    private static async Task<bool> StartsAsHttp2Async(PipeReader input)
    {
        using var patience = new CancellationTokenSource(s_patience);
        try
        {
            while (true)
            {
                var read = await input.ReadAsync(patience.Token);
                var start = read.Buffer.Slice(0, Math.Min(read.Buffer.Length, Preface.Length)).ToArray();
                var isKnown = start.Length == Preface.Length || !Preface.StartsWith(start) || read.IsCompleted;
                input.AdvanceTo(read.Buffer.Start, isKnown ? read.Buffer.Start : read.Buffer.End);
                if (isKnown)
                {
                    return Preface.SequenceEqual(start);
                }
            }
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            return false;
        }
    }
}
