using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GrpcAnimals.Tests;

/// <summary>A program from the system, such as nginx, in the foreground on a free loopback port.</summary>
internal sealed class Daemon(Process process) : IDisposable
{
    private static int s_lastPort = Random.Shared.Next(20_000, 30_000);

    /// <summary>Below those that the system hands out, so that no other test's host takes it while its server is down.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref s_lastPort);
            using var listener = new TcpListener(IPAddress.Loopback, port);
            if (Record.Exception(listener.Start) is null)
            {
                return port;
            }
        }
    }

    /// <summary>Writes NAME.crt and NAME.key: a certificate for localhost that is its own authority.</summary>
    public static X509Certificate2 WriteCertificate(Scratch scratch, string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        request.CertificateExtensions.Add(names.Build());
        var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(scratch.PathOf($"{name}.crt"), certificate.ExportCertificatePem());
        File.WriteAllText(scratch.PathOf($"{name}.key"), key.ExportPkcs8PrivateKeyPem());
        return certificate;
    }

    public static async Task<Daemon> StartAsync(Scratch scratch, int port, params string[] command)
    {
        var process = Shell.Start(scratch.Folder, command);
        var errors = process.StandardError.ReadToEndAsync();
        await Eventually.TrueAsync(async () =>
        {
            Assert.False(process.HasExited, process.HasExited ? await errors : "");
            using var probe = new TcpClient();
            return await Record.ExceptionAsync(() => probe.ConnectAsync(IPAddress.Loopback, port)) is null;
        });
        return new(process);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }
}
