using System.Security.Claims;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using People;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Who can load /browse and /docs, and where they are.</summary>
public class PageAccessTests : IClassFixture<Chromium>
{
    [Fact]
    public async Task The_files_load_without_a_key_and_outside_the_rate_limit_but_the_model_does_not()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                ReadKeys = ["r"],
                RateLimit = 1,
            }
        );
        string[] files =
        [
            "/browse/",
            "/browse/files/browse/main.js",
            "/browse/files/shared/controls.css",
            "/docs/index.html",
            "/docs/files/swagger/swagger-ui-bundle.js",
        ];

        await host.GetAsync("/browse/model.json").ExpectAsync(401);
        foreach (var path in files.Concat(files))
        {
            var file = await host.GetAsync(path).ExpectAsync(200);
            Assert.StartsWith(
                "default-src 'none'; script-src 'self'; style-src 'self';",
                file.Headers["Content-Security-Policy"]
            );
            await host.GetAsync(path, $"If-None-Match: {file.Headers["ETag"]}").ExpectAsync(304);
        }

        await host.GetAsync("/browse/files/tsconfig.json").ExpectAsync(404);
        Assert.Equal("/browse", (await host.GetAsync("/")).Headers["Location"]);
        Assert.Equal(
            host.Grpc.Port,
            (int?)(await host.GetAsync("/browse/model.json", "Authorization: Bearer r")).Json["grpc"]!["port"]
        );
    }

    [Fact]
    public async Task A_guests_policies_and_limits_cover_the_model_but_not_the_files()
    {
        await using var host = await StartGuardedAsync(calls: 1);

        await host.GetAsync("/admin/browse/model.json").ExpectAsync(401);
        await host.GetAsync("/admin/browse/model.json").ExpectAsync(503);
        await host.GetAsync("/admin/browse/").ExpectAsync(200);
        await host.GetAsync("/docs/index.html").ExpectAsync(200);
    }

    [SkippableFact]
    public async Task Under_prefixes_and_cookie_authentication_the_page_leads_to_the_sign_in_and_back()
    {
        Chromium.Need();
        await using var host = await StartGuardedAsync(calls: 1000);
        await using var tab = await Tab.OpenAsync(host, "site/admin/browse#/families");

        await (await tab.Page.WaitForSelectorAsync("dialog a")).ClickAsync();
        await tab.MentionsAsync("main", "The service has no method with which you may list families.");
        await tab.CheckAsync("lookup");
        await tab.ClickAsync("New family");
        await tab.ClickAsync("Create");

        await tab.ShowsAsync("h1, [data-tool=curl]", "Family 1", $"curl {host.Rest}site/api/families/1");
        await tab.ClickAsync("API reference");
        await tab.MentionsAsync("h1, h2", "people.v1");
    }

    [SkippableFact]
    public async Task The_page_asks_for_a_key_and_offers_no_form_to_one_that_may_only_read()
    {
        Chromium.Need();
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                ReadKeys = ["reader", "terminal"],
                WriteKeys = ["writer"],
                RateLimit = 2,
            }
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/new");

        await tab.GiveKeyAsync("clé ☃");
        await tab.MentionsAsync("dialog .problem", "only Latin letters");
        await tab.GiveKeyAsync("wrong");
        await tab.MentionsAsync("dialog", "did not accept");
        await tab.CheckAsync("key");
        await tab.GiveKeyAsync("reader");
        await tab.MentionsAsync(".notice", "You cannot create");
        await tab.ClickAsync("API key");
        await tab.GiveKeyAsync("writer");
        await tab.TypeAsync(Tab.Input("wing"), "big");
        await tab.ClickAsync("Create");

        await tab.ShowsAsync("h1 bdi", "Bird 1");
        Assert.DoesNotContain("writer", string.Concat(await tab.TextsAsync("body")) + tab.Page.Url);

        // The page waits when it has used up a key's rate, and curl does not.
        Assert.Equal("big", (string?)(await tab.RunLineAsync("curl", ("KEY", "terminal")))["wing"]);
    }

    [SkippableFact]
    public async Task A_caller_is_shown_only_the_columns_inputs_and_buttons_that_it_may_use()
    {
        Chromium.Need();
        await using var host = await Support.SupportApp.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/tickets");
        async Task<string[]> OpenAsync(string place, string title, string selector)
        {
            await tab.GoAsync(place);
            await tab.MentionsAsync("h1", title);
            return await tab.TextsAsync(selector);
        }

        await tab.GiveHeadersAsync(Support.SupportApp.Ann);
        await tab.ShowsAsync("nav[aria-label=Resources] a", "Tickets", "Teams", "Labels");
        var columns = await tab.TextsAsync("#columns label");
        var (own, ownButtons) = (
            await OpenAsync("tickets/row?id=1", "Bug 1", "dt"),
            await tab.TextsAsync("main :is(a.button, button)")
        );
        var (other, otherButtons) = (
            await OpenAsync("tickets/row?id=2", "Idea 2", "dt"),
            await tab.TextsAsync("main :is(a.button, button)")
        );
        await OpenAsync("tickets/edit?id=2", "Edit", "h1");

        Assert.Equal(["cost", "priority"], columns.Intersect(["cost", "priority", "note", "trace", "escalationId"]));
        Assert.Equal((true, true), (own.Contains("cost"), ownButtons.Contains("Delete")));
        Assert.Equal(
            (false, false, true),
            (other.Contains("cost"), otherButtons.Contains("Delete"), otherButtons.Contains("Edit"))
        );
        Assert.Single(await tab.TextsAsync(Tab.Input("contact.mail")));
        Assert.Empty(
            await tab.TextsAsync(string.Join(", ", "cost priority note contact.phone".Split(' ').Select(Tab.Input)))
        );
        Assert.DoesNotContain("New label", await OpenAsync("labels", "Labels", "main a"));

        // Her bug would lose its hidden trace, and Bob's idea has nothing to lose.
        Assert.Equal((false, true), (ownButtons.Contains("Reclassify"), otherButtons.Contains("Reclassify")));
        await tab.GoAsync("tickets/reclassify?id=2");
        await tab.ClickAsync("Reclassify", "form");
        await tab.ShowsAsync("h1 bdi", "Bug 2");
        await tab.GoAsync("tickets/row?id=1");
        foreach (var (action, status) in new[] { ("Delete", 404), ("Undelete", 200) })
        {
            await tab.ClickAsync(action);
            await tab.ClickAsync(action);
            await tab.ShowsAsync("dialog");
            await host.GetAsync("/tickets/1", Support.SupportApp.Ann).ExpectAsync(status);
        }
    }

    [SkippableFact]
    public async Task The_docs_page_has_one_key_which_it_sends_and_never_shows()
    {
        Chromium.Need();
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                ReadKeys = ["key-of-a-reader"],
                WriteKeys = ["key-of-a-writer"],
            }
        );
        await using var tab = await Tab.OpenAsync(host, "docs");

        await tab.GiveKeyAsync("key-of-a-reader");
        await (
            await tab.Page.WaitForSelectorAsync("#operations-AnimalService-CreateAnimal .opblock-summary-control")
        ).ClickAsync();
        await tab.Page.WaitForSelectorAsync(".body-param__text");
        await tab.ClickAsync("Execute");
        await tab.GiveKeyAsync("key-of-a-writer");
        await tab.ClickAsync("Execute");

        await tab.ShowsAsync(".live-responses-table tbody .response-col_status", "201");
        await tab.ShowsAsync(".keys button, .authorize, .authorization__btn", "API key");
        Assert.DoesNotContain("key-of", (await tab.TextsAsync(".curl")).Single());
        Assert.Single((await host.GetAsync("/animals", "Authorization: Bearer key-of-a-writer")).Each("id"));
    }

    [SkippableFact]
    public async Task A_resource_named_doc_and_the_docs_page_share_their_path()
    {
        Chromium.Need();
        await using var host = await Archive.ArchiveApp.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "docs");

        await (
            await tab.Page.WaitForSelectorAsync("#operations-DocService-ListDocs .opblock-summary-control")
        ).ClickAsync();
        await tab.ClickAsync("Execute");

        await tab.MentionsAsync(".live-responses-table", "\"title\": \"first\"");
        Assert.Equal("first", (await host.GetAsync("/docs/1"))["title"]);
    }

    [SkippableFact]
    public async Task Behind_the_manuals_proxy_both_lines_reach_the_server()
    {
        _ = (Chromium.Need(), Needs.Program("nginx"));
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                TrustedProxies = [IPNetwork.Parse("127.0.0.1/32")],
                SampleData = true,
            }
        );
        using var certificate = Daemon.WriteCertificate(host.Scratch, "pets");
        var (port, trusted) = (Daemon.FreePort(), host.Scratch.PathOf("pets.crt"));
        using var proxy = await Nginx.StartAsync(host.Scratch, host, port);
        await using var tab = await Tab.OpenAsync(
            new Uri($"https://localhost:{port}/pets/"),
            "browse/#/animals/row?id=1"
        );
        await tab.ShowsAsync("h1 bdi", "Bird 1");

        Assert.Equal("big", (string?)(await tab.RunLineAsync("curl", ("CURL_CA_BUNDLE", trusted)))["wing"]);
        Assert.Equal("big", (string?)(await tab.RunLineAsync("grpcurl", ("SSL_CERT_FILE", trusted)))["bird"]!["wing"]);
    }

    /// <summary>An application under /site, where all needs a cookie, and the API is in a route group.</summary>
    private static Task<SampleHost> StartGuardedAsync(int calls) =>
        SampleHost.StartAsync(
            SampleHost.Compose<PeopleContext>(
                (services, database) =>
                {
                    GuestSamples.AddPeople(
                        services.AddDbContext<PeopleContext>(database).AddProtoHierarchy<PeopleContext>()
                    );
                    services.AddAuthentication().AddCookie();
                    services.AddDataProtection().UseEphemeralDataProtectionProvider();
                    services
                        .AddAuthorizationBuilder()
                        .SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build());
                    services.AddRateLimiter(limits =>
                        limits.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, int>(_ =>
                            RateLimitPartition.GetFixedWindowLimiter(0, _ =>
                                new() { PermitLimit = calls, Window = TimeSpan.FromDays(1) }
                            )
                        )
                    );
                },
                app =>
                {
                    app.UsePathBase("/site").UseRouting().UseRateLimiter().UseAuthentication().UseAuthorization();
                    app.MapGet("/Account/Login", async (HttpContext context, string returnUrl) =>
                        {
                            await context.SignInAsync(new(new ClaimsIdentity("test")));
                            return Results.LocalRedirect(returnUrl);
                        })
                        .AllowAnonymous();
                    app.MapGroup("/api").MapHierarchyServices();
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser("/admin");
                }
            ),
            Store.GuestMemory
        );
}
