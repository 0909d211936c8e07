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
public class PageAccessTests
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
            "/docs/swagger-ui-bundle.js",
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
        Tab.Need();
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
        Tab.Need();
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                ReadKeys = ["reader", "terminal"],
                WriteKeys = ["writer"],
                RateLimit = 2,
            }
        );
        await using var tab = await Tab.OpenAsync(host, "browse/#/animals/new");

        await GiveKeyAsync(tab, "clé ☃");
        await tab.MentionsAsync("dialog .problem", "only Latin letters");
        await GiveKeyAsync(tab, "wrong");
        await tab.MentionsAsync("dialog", "did not accept");
        await tab.CheckAsync("key");
        await GiveKeyAsync(tab, "reader");
        await tab.MentionsAsync(".notice", "You cannot create");
        await tab.ClickAsync("API key");
        await GiveKeyAsync(tab, "writer");
        await tab.TypeAsync(Tab.Input("wing"), "big");
        await tab.ClickAsync("Create");

        await tab.ShowsAsync("h1 bdi", "Bird 1");
        Assert.DoesNotContain("writer", string.Concat(await tab.TextsAsync("body")) + tab.Page.Url);

        // The page waits when it has used up a key's rate, and curl does not.
        Assert.Equal("big", (string?)(await tab.RunLineAsync("curl", key: "terminal"))["wing"]);
    }

    [SkippableFact]
    public async Task The_rules_of_an_application_apply_to_the_headers_that_the_user_gives()
    {
        Tab.Need();
        await using var host = await ShopTests.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/payments/row?id=1");

        await tab.ShowsAsync("h1", "Cannot show this");
        await tab.ClickAsync("API key");
        await tab.ClickAsync("Other headers");
        await tab.TypeAsync("[name=headers]", "X-Tenant: north\nX-Clerk: till1");
        await tab.ClickAsync("Use key");
        await tab.ShowsAsync("h1 bdi", "Card 1");
        await tab.ClickAsync("Edit");
        await tab.TypeAsync(Tab.Input("amount"), "101");
        await tab.ClickAsync("Save");
        var refusal = await host.PatchAsync("/payments/1", """{"amount":101}""", "X-Tenant: north", "X-Clerk: till1")
            .ExpectAsync(403);
        await tab.ShowsAsync("form .notice p", refusal.Message);
    }

    [SkippableFact]
    public async Task A_caller_is_shown_only_the_columns_inputs_and_buttons_that_it_may_use()
    {
        Tab.Need();
        await using var host = await Support.SupportApp.StartAsync();
        await using var tab = await Tab.OpenAsync(host, "browse/#/tickets");
        async Task<string[]> OpenAsync(string place, string title, string selector)
        {
            await tab.Page.GoToAsync($"{host.Rest}browse/#/{place}");
            await tab.MentionsAsync("h1", title);
            return await tab.TextsAsync(selector);
        }

        await tab.ClickAsync("Other headers");
        await tab.TypeAsync("[name=headers]", Support.SupportApp.Ann);
        await tab.ClickAsync("Use key");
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
    }

    [SkippableFact]
    public async Task The_docs_page_asks_for_a_key_and_sends_a_create()
    {
        Tab.Need();
        await using var host = await TestHost.StartAsync(configure: options => options with { WriteKeys = ["writer"] });
        await using var tab = await Tab.OpenAsync(host, "docs");

        await GiveKeyAsync(tab, "writer");
        await (
            await tab.Page.WaitForSelectorAsync("#operations-AnimalService-CreateAnimal .opblock-summary-control")
        ).ClickAsync();
        await tab.Page.WaitForSelectorAsync(".body-param__text");
        await tab.ClickAsync("Execute");

        await tab.ShowsAsync(".live-responses-table tbody .response-col_status", "201");
        Assert.Single((await host.GetAsync("/animals", "Authorization: Bearer writer")).Each("id"));
    }

    private static async Task GiveKeyAsync(Tab tab, string key)
    {
        await tab.TypeAsync("dialog[open] [name=key]", key);
        await tab.ClickAsync("Use key");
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
