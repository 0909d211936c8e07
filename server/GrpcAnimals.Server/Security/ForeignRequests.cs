using System.Net;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>
/// Keeps web pages away from a server that has no access control. A page can reach loopback by pointing its own
/// name at it, which shows in Host, or by posting a form to it, which shows in Origin.
/// </summary>
internal static class ForeignRequests
{
    public static ApiException? Check(HttpContext context, ServerOptions options)
    {
        var request = context.Request;
        var host = request.Host.Host;
        var isOurs =
            host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out var address) && (options.AllowAnonymous || IPAddress.IsLoopback(address)))
            || Lists(options.AllowedHosts, host);
        if (!isOurs)
        {
            return new(
                ErrorReason.PermissionDenied,
                "The Host header is not one of this server's names. Add it to --allowed-hosts."
            );
        }

        var origin = request.Headers.Origin.ToString();
        return
            origin.Length == 0
            || origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase)
            || Lists(options.CorsOrigins, origin)
            ? null
            : new(
                ErrorReason.PermissionDenied,
                "Pages from this origin may not call the server. Add it to --cors-origins."
            );
    }

    private static bool Lists(string[] allowed, string name) =>
        allowed.Contains("*") || allowed.Contains(name, StringComparer.OrdinalIgnoreCase);
}
