using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace GrpcAnimals.Tests;

public class AccessTests
{
    [Fact]
    public async Task Every_endpoint_but_health_and_the_pages_files_needs_a_key_and_every_change_a_write_key()
    {
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                ReadKeys = ["r1", "r2"],
                WriteKeys = ["w1"],
            }
        );
        var endpoints = ((IEndpointRouteBuilder)host.App)
            .DataSources.SelectMany(source => source.Endpoints)
            .OfType<RouteEndpoint>()
            .ToList();
        Assert.InRange(endpoints.Count, 35, 200);

        foreach (var endpoint in endpoints)
        {
            var path = "/" + Regex.Replace(endpoint.RoutePattern.RawText!, "{.*?}", "1").TrimStart('/');
            var verb = endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods[0] ?? "GET";
            var isGrpc = Regex.IsMatch(path, @"^/\w+\.[\w.]+/");
            var isOpen =
                path is "/healthz" or "/readyz" or "/" or "/docs/1" or "/browse/1"
                || path.StartsWith("/grpc.health.", StringComparison.Ordinal);
            var reads = isGrpc
                ? Regex.IsMatch(path, "/(Get|List|Stream|Watch|Aggregate|ServerReflectionInfo)")
                : verb == "GET" || path == "/browse/effects.json";
            foreach (var key in new[] { null, "w", "w1x", "r2", "w1" })
            {
                var expected =
                    isOpen || key == "w1" || (key == "r2" && reads) ? "let in"
                    : key == "r2" ? "forbidden"
                    : "unknown";
                Assert.Equal(
                    $"{verb} {path} {key}: {expected}",
                    $"{verb} {path} {key}: {await TryAsync(host, isGrpc, verb, path, key)}"
                );
            }
        }
    }

    [Fact]
    public async Task A_token_needs_the_right_issuer_audience_lifetime_and_scope()
    {
        using RSA own = RSA.Create(2048),
            other = RSA.Create(2048);
        var published = JsonWebKeyConverter.ConvertFromRSASecurityKey(new(own.ExportParameters(false)));
        await using var issuer = await FakeServer.StartAsync(context =>
            context.Response.WriteAsJsonAsync(
                new
                {
                    issuer = $"http://{context.Request.Host}",
                    jwks_uri = $"http://{context.Request.Host}/keys",
                    keys = new[]
                    {
                        new
                        {
                            kty = "RSA",
                            n = published.N,
                            e = published.E,
                        },
                    },
                }
            )
        );
        var authority = issuer.Urls.Single();
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                JwtAuthority = authority,
                JwtAudience = "animals",
            }
        );
        string HeaderOf(string scope, Action<SecurityTokenDescriptor>? spoil)
        {
            var token = new SecurityTokenDescriptor
            {
                Issuer = authority,
                Audience = "animals",
                NotBefore = DateTime.UtcNow.AddDays(-2),
                Claims = new Dictionary<string, object> { ["scope"] = scope, ["sub"] = "caller" },
                SigningCredentials = new(new RsaSecurityKey(own), SecurityAlgorithms.RsaSha256),
            };
            spoil?.Invoke(token);
            return $"Authorization: Bearer {new JsonWebTokenHandler().CreateToken(token)}";
        }

        async Task<(int, int)> ReadAndWriteAsync(string scope, Action<SecurityTokenDescriptor>? spoil = null)
        {
            var header = HeaderOf(scope, spoil);
            return (
                (await host.GetAsync("/animals", header)).Status,
                (await host.PostAsync("/shelters", "{}", header)).Status
            );
        }

        Assert.Equal((200, 201), await ReadAndWriteAsync("openid animals.write"));
        Assert.Equal((200, 403), await ReadAndWriteAsync("animals.read"));
        Assert.Equal((403, 403), await ReadAndWriteAsync("animals.writer"));
        Action<SecurityTokenDescriptor>[] faults =
        [
            token => token.Audience = "plants",
            token => token.Issuer = "https://other.example",
            token => token.Expires = DateTime.UtcNow.AddDays(-1),
            token => token.SigningCredentials = null,
            token => token.SigningCredentials = new(new RsaSecurityKey(other), SecurityAlgorithms.RsaSha256),
        ];
        foreach (var fault in faults)
        {
            Assert.Equal((401, 401), await ReadAndWriteAsync("animals.write", fault));
        }

        // A watch lasts no longer than its token.
        using var watcher = await Watcher.StartAsync(
            host,
            "/animals:watch",
            HeaderOf("animals.read", token => token.Expires = host.Clock.GetUtcNow().UtcDateTime.AddSeconds(10))
        );
        await watcher.ExpectAsync("CURRENT");
        host.Clock.Advance(TimeSpan.FromSeconds(10));
        await watcher.ExpectAsync("UNAUTHENTICATED");
    }

    [Fact]
    public async Task A_token_whose_issuer_cannot_be_reached_is_to_be_sent_again_and_keys_still_work()
    {
        await using var issuer = await FakeServer.StartAsync(context => Results.StatusCode(502).ExecuteAsync(context));
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                JwtAuthority = issuer.Urls.Single(),
                JwtAudience = "animals",
                ReadKeys = ["r"],
            }
        );

        await host.GetAsync("/animals", "Authorization: Bearer e30.e30.e30").ExpectAsync(503, "ISSUER_UNAVAILABLE");
        await host
            .Animals.ListAnimalsAsync(new(), new Metadata { { "Authorization", "Bearer e30.e30.e30" } })
            .RefusedAsync(StatusCode.Unavailable);
        await host.GetAsync("/animals", "Authorization: Bearer r").ExpectAsync(200);
        await host.GetAsync("/animals", "Authorization: Bearer wrong").ExpectAsync(401);

        Assert.Contains(host.Log.Warnings, line =>
            line.StartsWith(
                $"Tokens cannot be checked, since the keys of {issuer.Urls.Single()}",
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public async Task Callers_do_not_take_turns_to_wait_for_an_issuer_that_hangs()
    {
        var asked = 0;
        await using var issuer = await FakeServer.StartAsync(context =>
        {
            Interlocked.Increment(ref asked);
            return Task.Delay(Timeout.Infinite, context.RequestAborted);
        });
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                JwtAuthority = issuer.Urls.Single(),
                JwtAudience = "animals",
            }
        );

        await Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(_ =>
                    host.GetAsync("/animals", "Authorization: Bearer eyJhbGciOiJSUzI1NiJ9.e30.e30").ExpectAsync(503)
                )
        );

        Assert.InRange(asked, 1, 2);
    }

    [Fact]
    public async Task Keys_never_reach_the_log_even_at_its_most_detailed()
    {
        using var scratch = new Scratch();
        using var server = await new ServerProcess(
            scratch,
            ("ANIMALS_WRITE_KEYS", "secret-1"),
            ("Logging__LogLevel__Default", "Trace")
        ).StartAsync();

        await server.GetAsync("/animals", "Authorization: Bearer secret-1").ExpectAsync(200);
        await server.GetAsync("/animals", "Authorization: Bearer secret-2").ExpectAsync(401, "UNAUTHENTICATED");

        await Eventually.TrueAsync(() => Task.FromResult(server.Output.Contains("/animals'")));
        Assert.DoesNotContain("secret", server.Output);
    }

    private static async Task<string> TryAsync(TestHost host, bool isGrpc, string verb, string path, string? key)
    {
        if (!isGrpc)
        {
            // A watch that is let in would not end, so it gets a fault.
            path += path.EndsWith(":watch", StringComparison.Ordinal) ? "?resumeToken=x" : "";
            var status = (
                await host.SendAsync(verb, path, content: null, key is null ? [] : [$"Authorization: Bearer {key}"])
            ).Status;
            return status == 401 ? "unknown"
                : status == 403 ? "forbidden"
                : "let in";
        }

        using var http = new HttpClient();
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(host.Grpc, path))
        {
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Headers = { Authorization = key is null ? null : new("Bearer", key) },
            Content = new ByteArrayContent(new byte[5]) { Headers = { ContentType = new("application/grpc") } },
        };
        using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        var code = response.Headers.TryGetValues("grpc-status", out var values) ? values.Single() : "";
        return code == "16" ? "unknown"
            : code == "7" ? "forbidden"
            : "let in";
    }
}
