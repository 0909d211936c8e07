using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace GrpcAnimals.Server.Hosting;

/// <summary>The ports: one for each protocol in cleartext, or one for both with TLS.</summary>
internal sealed class Listeners(ServerOptions options)
{
    /// <summary>Room for the longest filter and a page token that holds long text, both percent-encoded.</summary>
    private const int LongestUrl = 256 * 1024;

    private readonly HttpsConnectionAdapterOptions? _tls = LoadCertificate(options);
    private ListenOptions? _http;
    private ListenOptions? _grpc;

    /// <summary>The address for REST. A port of 0 is known only once the server has started.</summary>
    public Uri Http => AddressOf(_http!);

    public Uri Grpc => AddressOf(_grpc!);

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestLineSize = LongestUrl;
        kestrel.Limits.MaxRequestHeadersTotalSize = 2 * LongestUrl;
        kestrel.Limits.Http2.MaxRequestHeaderFieldSize = LongestUrl;

        // Requests that wait unread in a queue must not use up the window that those under way need.
        var http2 = kestrel.Limits.Http2;
        http2.InitialStreamWindowSize = 256 * 1024;
        http2.InitialConnectionWindowSize = http2.InitialStreamWindowSize * (http2.MaxStreamsPerConnection + 1);
        if (_tls is null)
        {
            Listen(kestrel, options.HttpPort, port => (_http = port).Protocols = HttpProtocols.Http1);
            Listen(kestrel, options.GrpcPort, port => (_grpc = port).Protocols = HttpProtocols.Http2);
        }
        else
        {
            Listen(kestrel, options.HttpPort, port => (_http = _grpc = port).UseHttps(_tls));
        }
    }

    private static HttpsConnectionAdapterOptions? LoadCertificate(ServerOptions options)
    {
        if (options.TlsCertificate is not { } path)
        {
            return null;
        }

        try
        {
            var chain = new X509Certificate2Collection();
            X509Certificate2? own;
            if (File.ReadAllText(path).Contains("-----BEGIN", StringComparison.Ordinal))
            {
                chain.ImportFromPemFile(path);
                using var pem = options.TlsPassword is null
                    ? X509Certificate2.CreateFromPemFile(path, options.TlsKey)
                    : X509Certificate2.CreateFromEncryptedPemFile(path, options.TlsPassword, options.TlsKey);

                // Windows cannot serve with a key that came straight from PEM.
                own = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            }
            else
            {
                chain = X509CertificateLoader.LoadPkcs12CollectionFromFile(path, options.TlsPassword);
                own = chain.FirstOrDefault(certificate => certificate.HasPrivateKey);
            }

            return new()
            {
                ServerCertificate = own ?? throw new CryptographicException("It has no private key."),
                ServerCertificateChain = chain,
            };
        }
        catch (Exception error)
            when (error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new StartupException($"Cannot load the certificate {path}: {error.Message}");
        }
    }

    private void Listen(KestrelServerOptions kestrel, int port, Action<ListenOptions> configure)
    {
        if (options.Bind is null && port != 0)
        {
            kestrel.ListenLocalhost(port, configure);
        }
        else
        {
            kestrel.Listen(options.Bind ?? IPAddress.Loopback, port, configure);
        }
    }

    private Uri AddressOf(ListenOptions port) =>
        new UriBuilder(
            _tls is null ? "http" : "https",
            options.Bind?.ToString() ?? "localhost",
            port.IPEndPoint!.Port
        ).Uri;
}
