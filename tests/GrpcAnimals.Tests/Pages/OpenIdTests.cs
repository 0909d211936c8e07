using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using People;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Signing in to the pages through an OpenID issuer, which the test runs on loopback.</summary>
public sealed class OpenIdTests : IClassFixture<Chromium>, IDisposable
{
    private const string Client = "animals";

    private readonly RSA _key;

    public OpenIdTests()
    {
        Chromium.Need();
        _key = RSA.Create(2048);
    }

    [SkippableFact]
    public async Task An_application_that_redirects_to_its_issuer_leads_there_and_back_to_the_same_view()
    {
        await using var issuer = await FakeServer.StartAsync(AnswerAsync);
        await using var host = await StartAsync(issuer.Urls.Single());
        await using var tab = await Tab.OpenAsync(host.Rest, "browse/#/families/new", new Uri(issuer.Urls.Single()));

        await tab.ClickAsync("Sign in to the application");
        await tab.ShowsAsync("h1", "New family");
        await tab.ClickAsync("Create");
        await tab.ShowsAsync("h1", "Family 1");

        await tab.Page.DeleteCookieAsync(await tab.Page.GetCookiesAsync());
        await tab.ClickAsync("API reference");
        await tab.ClickAsync("Sign in to the application");
        await tab.MentionsAsync("h1, h2", "people.v1");
    }

    [SkippableFact]
    public async Task A_token_of_the_servers_issuer_gives_what_its_scope_allows()
    {
        await using var issuer = await FakeServer.StartAsync(AnswerAsync);
        var authority = issuer.Urls.Single();
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                JwtAuthority = authority,
                JwtAudience = Client,
                SampleData = true,
            }
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/row?id=1");

        await tab.GiveKeyAsync(Token(authority, "scope", "animals.read"));
        await tab.ShowsAsync("h1 bdi, .heading .actions > *", "Bird 1");
        await tab.ClickAsync("API key");
        await tab.GiveKeyAsync(Token(authority, "scope", "animals.write"));
        await tab.ClickAsync("Delete");
        await tab.ClickAsync("Delete");

        await tab.MentionsAsync("main .notice", "is deleted");
    }

    public void Dispose() => _key.Dispose();

    private static Task<SampleHost> StartAsync(string authority) =>
        SampleHost.StartAsync(
            SampleHost.Compose<PeopleContext>(
                (services, database) =>
                {
                    GuestSamples.AddPeople(
                        services.AddDbContext<PeopleContext>(database).AddProtoHierarchy<PeopleContext>()
                    );
                    services.AddAuthorization().AddDataProtection().UseEphemeralDataProtectionProvider();
                    services
                        .AddAuthentication(schemes =>
                            (schemes.DefaultScheme, schemes.DefaultChallengeScheme) = ("Cookies", "OpenIdConnect")
                        )
                        .AddCookie()
                        .AddOpenIdConnect(openId =>
                        {
                            (openId.Authority, openId.RequireHttpsMetadata) = (authority, false);
                            (openId.ClientId, openId.ResponseType) = (Client, "code");
                            openId.BackchannelHttpHandler = new SocketsHttpHandler { UseProxy = false };
                        });
                },
                app =>
                {
                    app.MapHierarchyServices().RequireAuthorization();
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser();
                }
            ),
            Store.GuestMemory
        );

    /// <summary>It lets anyone in. Its code is the nonce, so it has nothing to remember.</summary>
    private async Task AnswerAsync(HttpContext context)
    {
        var (request, self) = (context.Request, $"http://{context.Request.Host}");
        if (request.Path == "/authorize")
        {
            var answer = QueryString
                .Create("code", $"{request.Query["nonce"]}")
                .Add("state", $"{request.Query["state"]}");
            context.Response.Redirect($"{request.Query["redirect_uri"]}{answer}");
            return;
        }

        var key = JsonWebKeyConverter.ConvertFromRSASecurityKey(new(_key.ExportParameters(false)));
        object body = request.Path.Value switch
        {
            "/token" => new
            {
                id_token = Token(self, "nonce", $"{(await request.ReadFormAsync())["code"]}"),
                access_token = "unused",
            },
            "/keys" => new
            {
                keys = new[]
                {
                    new
                    {
                        kty = "RSA",
                        n = key.N,
                        e = key.E,
                    },
                },
            },
            _ => new
            {
                issuer = self,
                authorization_endpoint = $"{self}/authorize",
                token_endpoint = $"{self}/token",
                jwks_uri = $"{self}/keys",
            },
        };
        await context.Response.WriteAsJsonAsync(body);
    }

    private string Token(string issuer, string claim, string value) =>
        new JsonWebTokenHandler().CreateToken(
            new SecurityTokenDescriptor
            {
                Issuer = issuer,
                Audience = Client,
                Claims = new Dictionary<string, object> { ["sub"] = "ann", [claim] = value },
                SigningCredentials = new(new RsaSecurityKey(_key), SecurityAlgorithms.RsaSha256),
            }
        );
}
