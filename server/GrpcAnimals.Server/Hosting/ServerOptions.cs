using System.Net;
using GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Server.Hosting;

/// <summary>How the server runs. <c>Settings</c> describes each option.</summary>
internal sealed record ServerOptions(Database Database)
{
    public const int DefaultMaxCalls = 256;

    public int HttpPort { get; init; }

    public int GrpcPort { get; init; }

    /// <summary>Null for the loopback addresses.</summary>
    public IPAddress? Bind { get; init; }

    public bool SampleData { get; init; }

    public string[] ReadKeys { get; init; } = [];

    public string[] WriteKeys { get; init; } = [];

    public string? JwtAuthority { get; init; }

    public string? JwtAudience { get; init; }

    public bool AllowAnonymous { get; init; }

    public string[] AllowedHosts { get; init; } = [];

    public string[] CorsOrigins { get; init; } = [];

    public IPNetwork[] TrustedProxies { get; init; } = [];

    public string? TlsCertificate { get; init; }

    public string? TlsKey { get; init; }

    public string? TlsPassword { get; init; }

    /// <summary>Calls a second for each caller, or 0 for no limit.</summary>
    public int RateLimit { get; init; }

    public int MaxCalls { get; init; } = DefaultMaxCalls;

    public int? MaxWatches { get; init; }

    /// <summary>Null for the library's own.</summary>
    public TimeSpan? ReadTimeout { get; init; }

    public bool JsonLogs { get; init; }

    public bool HasAccessControl => ReadKeys.Length + WriteKeys.Length > 0 || JwtAuthority is not null;

    /// <summary>Refuses the combinations that cannot work, or that would leave the data open by accident.</summary>
    public void Validate()
    {
        var problem =
            Bind is not null && !IPAddress.IsLoopback(Bind) && !HasAccessControl && !AllowAnonymous
                ? $"Binding {Bind} with no access control would let anyone change the data. Set ANIMALS_WRITE_KEYS or --jwt-authority, or pass --allow-anonymous."
            : AllowAnonymous && HasAccessControl ? "--allow-anonymous cannot be combined with keys or --jwt-authority."
            : JwtAuthority is null != JwtAudience is null ? "--jwt-authority and --jwt-audience go together."
            : JwtAuthority is not null
            && !(
                Uri.TryCreate(JwtAuthority, UriKind.Absolute, out var authority)
                && (authority.Scheme == "https" || (authority.Scheme == "http" && authority.IsLoopback))
            )
                ? "--jwt-authority must be an https:// URL."
            : TlsCertificate is null && (TlsKey ?? TlsPassword) is not null
                ? "--tls-key and --tls-password need --tls-certificate."
            : TlsCertificate is null && HttpPort == GrpcPort && HttpPort != 0
                ? "--http-port and --grpc-port must differ: without TLS, HTTP/1.1 and HTTP/2 cannot share a port."
            : CorsOrigins.FirstOrDefault(origin => origin != "*" && !IsOrigin(origin)) is { } wrong
                ? $"--cors-origins has {wrong}, which is not an origin such as https://app.example.com."
            : null;
        if (problem is not null)
        {
            throw new StartupException(problem);
        }
    }

    private static bool IsOrigin(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri)
        && uri.GetLeftPart(UriPartial.Authority).Equals(text, StringComparison.OrdinalIgnoreCase);
}
