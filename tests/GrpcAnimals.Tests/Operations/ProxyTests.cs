using System.Net.ServerSentEvents;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;

namespace GrpcAnimals.Tests;

public class ProxyTests
{
    private static readonly string[] s_forwarded = ["X-Forwarded-For: 192.0.2.7", "X-Forwarded-Prefix: /pets"];

    [Theory]
    [InlineData("127.0.0.0/8", "/pets/shelters/1")]
    [InlineData("127.0.0.9/32", "/shelters/1")]
    [InlineData(null, "/shelters/1")]
    public async Task Forwarded_headers_count_only_from_a_trusted_proxy(string? trusted, string location)
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                TrustedProxies = trusted is null ? [] : [IPNetwork.Parse(trusted)],
            }
        );

        Assert.Equal(location, (await host.PostAsync("/shelters", "{}", s_forwarded)).Headers["Location"]);
    }

    [SkippableFact]
    public async Task Behind_nginx_as_the_manual_sets_it_up_every_address_is_the_callers()
    {
        Needs.Program("nginx");
        using var scratch = new Scratch(Store.Memory);
        using var certificate = Daemon.WriteCertificate(scratch, "pets");
        using var server = await new ServerProcess(
            scratch,
            ("ANIMALS_TRUSTED_PROXIES", "127.0.0.1"),
            ("ANIMALS_RATE_LIMIT", "20")
        ).StartAsync();
        var port = Daemon.FreePort();
        using var proxy = await Nginx.StartAsync(scratch, server, port);
        var address = new Uri($"https://localhost:{port}/pets/");
        using HttpClient first = new(From("127.0.0.2", certificate)) { BaseAddress = address },
            second = new(From("127.0.0.3", certificate)) { BaseAddress = address };
        using var handler = From("127.0.0.4", certificate);
        using var client = new AnimalsClient(new() { Address = address, HttpHandler = handler });

        var created = await first.PostAsync("animals", RestHost.Json("""{"class":"Bird","wing":"big"}"""));
        var listed = await Shell.RunAsync(
            ".",
            Shell.Built("animals", "list", "--server", $"{address}"),
            ("SSL_CERT_FILE", scratch.PathOf("pets.crt"))
        );
        await client.Animals.BatchCreateAnimalsAsync(
            new() { Animals = { Enumerable.Repeat(new Animal { Dog = new(), Description = new('x', 10_000) }, 350) } }
        );

        Assert.Equal("/pets/animals/1", $"{created.Headers.Location}");
        Assert.Equal("/pets/browse", $"{(await first.GetAsync("")).Headers.Location}");
        Assert.Equal(
            $"{address}docs/index.html",
            $"{new Uri(new(address, "docs"), (await first.GetAsync("docs")).Headers.Location!)}"
        );
        Assert.Equal(
            "/pets",
            (string?)JsonNode.Parse(await first.GetStringAsync("openapi.json"))!["servers"]![0]!["url"]
        );
        Assert.Contains("big", listed.Succeeded().Out);
        await client
            .Animals.ListAnimalsAsync(new() { Filter = "(" })
            .RefusedAsync(StatusCode.InvalidArgument, "filter");

        // What a caller itself says of its address changes nothing.
        first.DefaultRequestHeaders.Add("X-Forwarded-For", "127.0.0.3");
        await Eventually.TrueAsync(async () =>
            (await Task.WhenAll(Enumerable.Range(0, 60).Select(_ => first.GetAsync("shelters")))).Any(answer =>
                answer.StatusCode == HttpStatusCode.TooManyRequests
            )
        );
        Assert.Equal(HttpStatusCode.OK, (await second.GetAsync("shelters")).StatusCode);
    }

    [SkippableFact]
    public async Task Behind_nginx_each_event_of_a_watch_comes_at_once()
    {
        Needs.Program("nginx");
        await using var host = await TestHost.StartAsync(Store.Sqlite, options =>
            options with
            {
                TrustedProxies = [IPNetwork.Parse("127.0.0.1/32")],
            }
        );
        using var certificate = Daemon.WriteCertificate(host.Scratch, "pets");
        var port = Daemon.FreePort();
        using var proxy = await Nginx.StartAsync(host.Scratch, host, port);
        var address = new Uri($"https://localhost:{port}/pets/");
        using HttpClient http = new(From("127.0.0.2", certificate))
        {
            DefaultRequestHeaders = { { "Accept", "text/event-stream" } },
        };
        using var handler = From("127.0.0.3", certificate);
        using var client = new AnimalsClient(new() { Address = address, HttpHandler = handler });
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        await using var sent = SseParser
            .Create(await http.GetStreamAsync($"{address}animals:watch", limit.Token))
            .EnumerateAsync(limit.Token)
            .GetAsyncEnumerator();
        await using var typed = client.Animals.WatchAsync(new(), limit.Token).GetAsyncEnumerator();
        Assert.True(await sent.MoveNextAsync() && await typed.MoveNextAsync());

        await host.CreateAsync("""{"class":"Bird","wing":"big"}""");

        Assert.True(await sent.MoveNextAsync() && await typed.MoveNextAsync());
        Assert.Equal(
            ("big", "big"),
            ((string?)JsonNode.Parse(sent.Current.Data)!["animal"]!["wing"], typed.Current.Animal.Bird.Wing)
        );
    }

    /// <summary>A caller with a loopback address of its own.</summary>
    private static SocketsHttpHandler From(string address, X509Certificate2 certificate) =>
        new()
        {
            AllowAutoRedirect = false,
            SslOptions = { RemoteCertificateValidationCallback = (_, sent, _, _) => certificate.Equals(sent) },
            ConnectCallback = async (target, cancellationToken) =>
            {
                var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Parse(address), 0));
                await socket.ConnectAsync(IPAddress.Loopback, target.DnsEndPoint.Port, cancellationToken);
                return new NetworkStream(socket, ownsSocket: true);
            },
        };
}
