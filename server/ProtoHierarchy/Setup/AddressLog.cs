using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Setup;

/// <summary>Says, once the server listens, where each protocol is, or what to set if gRPC is nowhere.</summary>
internal static partial class AddressLog
{
    public static void WhenStarted(IServiceProvider services) =>
        services
            .GetRequiredService<IHostApplicationLifetime>()
            .ApplicationStarted.Register(() =>
            {
                var logger = services.GetRequiredService<ILoggerFactory>().CreateLogger("ProtoHierarchy");
                var addresses = services
                    .GetRequiredService<IServer>()
                    .Features.Get<IServerAddressesFeature>()
                    ?.Addresses
                    ?? [];
                var shared = services.GetRequiredService<ClearTextGrpc>().Ports.ToList();
                var paths = string.Join(
                    ' ',
                    services
                        .GetRequiredService<RestRoutes>()
                        .All.Where(route => route is { Verb: "GET", Variables: [] } && !route.Template.Contains(':'))
                        .Select(route => route.Template)
                );
                foreach (
                    var address in addresses.Where(address =>
                        BindingAddress.Parse(address) is var port
                        && (port.Scheme == "https" || shared.Contains(port.Port))
                    )
                )
                {
                    LogAddress(logger, address, paths);
                }

                if (
                    addresses.Count == 1
                    && shared.Count == 0
                    && addresses.First().StartsWith("http:", StringComparison.Ordinal)
                )
                {
                    LogNoGrpc(logger, addresses.First());
                }
            });

    [LoggerMessage(LogLevel.Information, "gRPC and REST are at {Address}: {Paths}")]
    private static partial void LogAddress(ILogger logger, string address, string paths);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} has no TLS and is set up by the application, so it takes either REST or gRPC. For the other, open a second port with Protocols = Http1 or Http2."
    )]
    private static partial void LogNoGrpc(ILogger logger, string address);
}
