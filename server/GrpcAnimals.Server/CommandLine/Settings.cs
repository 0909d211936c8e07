using System.CommandLine;
using System.Net;
using GrpcAnimals.Server.Hosting;
using GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Server.CommandLine;

/// <summary>The server's options, in the order of the help.</summary>
internal sealed class Settings
{
    private readonly Setting _database = new(
        "--database",
        "PATH|memory|URL",
        "A SQLite file, memory, or a postgres:// URL. Default: animals.db."
    )
    {
        Option = { Recursive = true },
    };
    private readonly Setting _httpPort = new(
        "--http-port",
        "PORT",
        "The port for REST, and with TLS for gRPC too. Default: 5080."
    );
    private readonly Setting _grpcPort = new("--grpc-port", "PORT", "The port for gRPC without TLS. Default: 5081.");
    private readonly Setting _bind = new("--bind", "ADDRESS", "The IP address to listen on. Default: loopback.");
    private readonly Setting _sampleData = new("--sample-data", null, "Adds a bird and a dog to an empty database.");
    private readonly Setting _readKeys = new(
        "--read-keys",
        "KEYS",
        "API keys that may read. Prefer the variable, which ps does not show."
    );
    private readonly Setting _writeKeys = new("--write-keys", "KEYS", "API keys that may read and write.");
    private readonly Setting _jwtAuthority = new(
        "--jwt-authority",
        "URL",
        "The OpenID Connect issuer whose tokens are accepted."
    );
    private readonly Setting _jwtAudience = new("--jwt-audience", "NAME", "The audience that those tokens must name.");
    private readonly Setting _allowAnonymous = new(
        "--allow-anonymous",
        null,
        "Allows binding beyond loopback with no access control."
    );
    private readonly Setting _allowedHosts = new(
        "--allowed-hosts",
        "NAMES",
        "More Host names to accept when there is no access control."
    );
    private readonly Setting _corsOrigins = new(
        "--cors-origins",
        "ORIGINS",
        "The origins whose pages may call the server."
    );
    private readonly Setting _trustedProxies = new(
        "--trusted-proxies",
        "ADDRESSES",
        "The addresses or networks of proxies whose X-Forwarded headers are believed."
    );
    private readonly Setting _tlsCertificate = new(
        "--tls-certificate",
        "FILE",
        "A PEM or PKCS #12 certificate. Turns TLS on."
    );
    private readonly Setting _tlsKey = new("--tls-key", "FILE", "The PEM key, if the certificate's file lacks it.");
    private readonly Setting _tlsPassword = new("--tls-password", "TEXT", "The password of the key.");
    private readonly Setting _rateLimit = new(
        "--rate-limit",
        "CALLS",
        "The most calls a second from one caller. Default: no limit."
    );
    private readonly Setting _maxCalls = new(
        "--max-calls",
        "CALLS",
        "The most calls under way. As many again may wait. Default: 256."
    );
    private readonly Setting _maxWatches = new("--max-watches", "COUNT", "The most watches under way. Default: 2000.");
    private readonly Setting _readTimeout = new(
        "--read-timeout",
        "SECONDS",
        "How long a get, a page or a total may take. Default: 10."
    );

    private readonly Setting _jsonLogs = new("--json-logs", null, "Writes each log entry as a line of JSON.");

    public IEnumerable<Option> Options =>
        new[]
        {
            _database,
            _httpPort,
            _grpcPort,
            _bind,
            _sampleData,
            _readKeys,
            _writeKeys,
            _jwtAuthority,
            _jwtAudience,
            _allowAnonymous,
            _allowedHosts,
            _corsOrigins,
            _trustedProxies,
            _tlsCertificate,
            _tlsKey,
            _tlsPassword,
            _rateLimit,
            _maxCalls,
            _maxWatches,
            _readTimeout,
            _jsonLogs,
        }.Select(setting => setting.Option);

    public Database ReadDatabase(ParseResult command) => Database.Parse(_database.Text(command) ?? "animals.db");

    public ServerOptions Read(ParseResult command) =>
        new(ReadDatabase(command))
        {
            HttpPort = _httpPort.Number(command, 0, IPEndPoint.MaxPort) ?? 5080,
            GrpcPort = _grpcPort.Number(command, 0, IPEndPoint.MaxPort) ?? 5081,
            Bind = _bind.Text(command) switch
            {
                null or "localhost" or "loopback" => null,
                var text => IPAddress.TryParse(text, out var address)
                    ? address
                    : throw _bind.Wrong("an IP address such as 0.0.0.0"),
            },
            SampleData = _sampleData.Flag(command),
            ReadKeys = _readKeys.List(command),
            WriteKeys = _writeKeys.List(command),
            JwtAuthority = _jwtAuthority.Text(command),
            JwtAudience = _jwtAudience.Text(command),
            AllowAnonymous = _allowAnonymous.Flag(command),
            AllowedHosts = _allowedHosts.List(command),
            CorsOrigins = _corsOrigins.List(command),
            TrustedProxies = [.. _trustedProxies.List(command).Select(NetworkOf)],
            TlsCertificate = _tlsCertificate.Text(command),
            TlsKey = _tlsKey.Text(command),
            TlsPassword = _tlsPassword.Text(command),
            RateLimit = _rateLimit.Number(command, 0, 1_000_000) ?? 0,
            MaxCalls = _maxCalls.Number(command, 1, 100_000) ?? ServerOptions.DefaultMaxCalls,
            MaxWatches = _maxWatches.Number(command, 0, 100_000),
            ReadTimeout = _readTimeout.Number(command, 1, 86_400) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            JsonLogs = _jsonLogs.Flag(command),
        };

    private IPNetwork NetworkOf(string text) =>
        IPNetwork.TryParse(text, out var network) ? network
        : IPAddress.TryParse(text, out var address) ? new(address, 8 * address.GetAddressBytes().Length)
        : throw _trustedProxies.Wrong("IP addresses or networks such as 10.0.0.0/8");
}
