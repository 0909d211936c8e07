using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;

namespace GrpcAnimals.Tests;

public class NetworkTests
{
    [Fact]
    public async Task An_open_server_refuses_foreign_hosts_and_pages()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                AllowedHosts = ["animals.example"],
            }
        );

        await host.GetAsync("/animals", "Host: other.example").ExpectAsync(403, "PERMISSION_DENIED");
        await host.GetAsync("/animals", "Host: animals.example:80").ExpectAsync(200);
        var foreign = await host.PostAsync("/shelters", "{}", "Origin: https://app.example").ExpectAsync(403);

        Assert.DoesNotContain("Access-Control-Allow-Origin", foreign.Headers);
    }

    [Theory]
    [InlineData("/animals/1", "PATCH")]
    [InlineData("/animals.v1.AnimalService/GetAnimal", "POST")]
    public async Task Cors_lets_in_the_origins_that_are_given(string path, string verb)
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                CorsOrigins = ["https://app.example"],
                ReadKeys = ["r"],
            }
        );
        async Task<string?> PreflightAsync(string origin) =>
            (
                await host.SendAsync(
                    "OPTIONS",
                    path,
                    null,
                    $"Origin: {origin}",
                    $"Access-Control-Request-Method: {verb}"
                )
            ).Headers.GetValueOrDefault("Access-Control-Allow-Origin");

        Assert.Equal("https://app.example", await PreflightAsync("https://app.example"));
        Assert.Null(await PreflightAsync("https://other.example"));
    }

    [SkippableFact]
    public async Task The_official_browser_client_works_in_its_default_format()
    {
        var (node, script) = (
            Needs.Program("node"),
            Path.Combine(Needs.Root, "tests", "clients", "grpc-web", "main.cjs")
        );
        Needs.NodeTool("buf");
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);

        var ended = await Shell.RunAsync(".", [node, script, $"http://127.0.0.1:{host.Rest.Port}"]);

        Assert.Equal(
            ["created true", "refused 5 There is no animal 9.", "oldest 77", "streamed 3"],
            ended.Succeeded().Lines
        );
    }

    [Theory]
    [InlineData("*****")]
    [InlineData("")]
    [InlineData("AAAAAAkI")]
    public async Task Grpc_web_text_that_is_no_whole_message_is_the_callers_mistake(string body)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        var answer = await host.SendAsync(
            "POST",
            "/animals.v1.AnimalService/GetAnimal",
            new StringContent(body, new System.Net.Http.Headers.MediaTypeHeaderValue("application/grpc-web-text"))
        );

        Assert.Equal("3", answer.Expect(200).Headers["grpc-status"]);
    }

    [Theory]
    [InlineData(GrpcWebMode.GrpcWeb)]
    [InlineData(GrpcWebMode.GrpcWebText)]
    public async Task Grpc_web_works_on_the_http_port(GrpcWebMode mode)
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                SampleData = true,
                ReadKeys = ["r"],
            }
        );
        using var channel = GrpcChannel.ForAddress(
            host.Rest,
            new()
            {
                HttpHandler = new GrpcWebHandler(mode, new SocketsHttpHandler()),
                HttpVersion = HttpVersion.Version11,
            }
        );
        var animals = new AnimalService.AnimalServiceClient(channel);
        var key = new Metadata { { "Authorization", "Bearer r" } };

        Assert.Equal("big", (await animals.GetAnimalAsync(new() { Id = 1 }, key)).Bird.Wing);
        await animals.ListAnimalsAsync(new() { Filter = "(" }, key).RefusedAsync(StatusCode.InvalidArgument, "filter");
        await animals
            .ListAnimalsAsync(new() { Filter = new('x', 500_000) }, key)
            .RefusedAsync(StatusCode.InvalidArgument, "filter");
        await animals.GetAnimalAsync(new() { Id = 1 }).RefusedAsync(StatusCode.Unauthenticated);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task With_tls_one_port_serves_both_protocols(bool asPem)
    {
        var scratch = new Scratch(Store.Memory);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        await File.WriteAllTextAsync(scratch.PathOf("pem"), certificate.ExportCertificatePem());
        await File.WriteAllTextAsync(scratch.PathOf("key"), key.ExportPkcs8PrivateKeyPem());
        await File.WriteAllBytesAsync(scratch.PathOf("pfx"), certificate.Export(X509ContentType.Pkcs12, "word"));
        await using var host = await TestHost.StartAsync(scratch, options =>
            (
                asPem
                    ? options with
                    {
                        TlsCertificate = scratch.PathOf("pem"),
                        TlsKey = scratch.PathOf("key"),
                    }
                    : options with
                    {
                        TlsCertificate = scratch.PathOf("pfx"),
                        TlsPassword = "word",
                    }
            ) with
            {
                SampleData = true,
                ReadKeys = ["r"],
            }
        );
        SocketsHttpHandler Trusting() =>
            new()
            {
                SslOptions = { RemoteCertificateValidationCallback = (_, sent, _, _) => certificate.Equals(sent) },
            };
        using var handler = Trusting();
        using var client = new AnimalsClient(
            new()
            {
                Address = host.Rest,
                HttpHandler = handler,
                ApiKey = "r",
            }
        );
        using var http = new HttpClient(Trusting()) { DefaultRequestHeaders = { Authorization = new("Bearer", "r") } };

        Assert.Equal("big", (await client.Animals.GetAnimalAsync(new() { Id = 1 })).Bird.Wing);
        Assert.Contains("\"tail\":\"long\"", await http.GetStringAsync(new Uri(host.Rest, "/animals/2")));
        Assert.Equal("https", host.Rest.Scheme);
    }

    [Fact]
    public async Task Traces_and_metrics_go_to_the_collector_that_the_standard_variables_name()
    {
        var received = new ConcurrentDictionary<string, bool>();
        await using var collector = await FakeServer.StartAsync(async context =>
        {
            using var body = new StreamReader(context.Request.Body);
            var text = await body.ReadToEndAsync();
            if (text.Contains("animals-server") && text.Contains("/animals/{id}"))
            {
                received[context.Request.Path] = true;
            }
        });
        using var scratch = new Scratch(Store.Memory);
        using var server = await new ServerProcess(
            scratch,
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Urls.Single()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("OTEL_BSP_SCHEDULE_DELAY", "100"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "200")
        ).StartAsync();

        await server.GetAsync("/animals/1").ExpectAsync(404);

        await Eventually.TrueAsync(() => Task.FromResult(received.Count == 2));
        Assert.Equal(["/v1/metrics", "/v1/traces"], received.Keys.Order());
    }

    [Theory]
    [InlineData("LOGS", "/v1/metrics /v1/traces")]
    [InlineData("TRACES", "/v1/logs /v1/metrics")]
    [InlineData("METRICS", "/v1/logs /v1/traces")]
    public async Task A_signal_whose_exporter_is_none_is_not_sent(string signal, string expected)
    {
        var received = new ConcurrentDictionary<string, bool>();
        await using var collector = await FakeServer.StartAsync(context =>
        {
            received[context.Request.Path] = true;
            return Task.CompletedTask;
        });
        using var scratch = new Scratch(Store.Memory);
        using var server = await new ServerProcess(
            scratch,
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Urls.Single()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ($"OTEL_{signal}_EXPORTER", "none"),
            ("Logging__LogLevel__Microsoft.Hosting.Lifetime", "Information")
        ).StartAsync();
        await server.GetAsync("/animals").ExpectAsync(200);

        // All that is left is sent when it stops.
        (await Shell.RunAsync(".", ["sh", "-c", $"kill -TERM {server.Id}"])).Succeeded();

        Assert.Equal(0, await server.ExitCodeAsync());
        Assert.Equal(expected, string.Join(' ', received.Keys.Order()));
    }

    [Fact]
    public async Task Json_logs_are_one_object_a_line()
    {
        using var scratch = new Scratch(Store.Memory);
        using var server = new ServerProcess(
            scratch,
            ("ANIMALS_JSON_LOGS", "true"),
            ("Logging__LogLevel__Default", "Information")
        );

        server.Launch();

        await Eventually.TrueAsync(() =>
            Task.FromResult(server.Output.Contains("\"Started\"") && server.Output.Contains("listening"))
        );
        Assert.All(server.Output.Split('\n'), line => Assert.NotNull(JsonNode.Parse(line)!["Message"]));
    }
}
