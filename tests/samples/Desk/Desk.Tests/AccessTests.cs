using Desk.Api;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;

namespace Desk.Tests;

public class AccessTests(DeskFactory desk) : IClassFixture<DeskFactory>
{
    [Fact]
    public async Task A_customer_who_signs_in_with_a_cookie_sees_less_than_the_staff()
    {
        var customer = desk.CreateClient();
        await customer.CallAsync("GET /tickets").ExpectAsync(401);
        await customer.PostAsJsonAsync("/login", new Login("customer", TrialData.Password)).ExpectAsync(200);
        var ticket = await customer.OpenAsync("""{"title":"No sound","isPublic":true}""");
        var agent = desk.RestAs("agent", "staff");
        await agent.CallAsync($"PATCH {ticket}", """{"note":"User error","cost":"40"}""").ExpectAsync(200);

        var own = await customer.CallAsync($"GET {ticket}").ExpectAsync(200);
        await customer.CallAsync($"PUT {ticket}", own.ToJsonString()).ExpectAsync(200);

        Assert.Equal(("40", null), ((string?)own["cost"], (string?)own["note"]));
        Assert.Equal("User error", (string?)(await agent.CallAsync($"GET {ticket}").ExpectAsync(200))["note"]);
        Assert.Null(
            (await desk.RestAs("neighbour").CallAsync("GET /tickets?filter=cost>10").ExpectAsync(200))["tickets"]
                ?.AsArray()
                .FirstOrDefault()
        );
        await customer.CallAsync($"PATCH {ticket}", """{"cost":"1"}""").ExpectAsync(403);
        foreach (
            var call in new[]
            {
                "GET /tickets?filter=note:error",
                $"DELETE {ticket}",
                "GET /users",
                "GET /openapi.json",
            }
        )
        {
            await customer.CallAsync(call).ExpectAsync(403);
        }
    }

    [Fact]
    public async Task A_page_of_the_allowed_origin_may_patch_and_read_the_etag()
    {
        var (origin, customer) = (("Origin", "https://app.example.org"), desk.RestAs("customer"));
        var ticket = await customer.OpenAsync();

        var asked = await desk.CreateClient()
            .CallAsync(
                $"OPTIONS {ticket}",
                null,
                origin,
                ("Access-Control-Request-Method", "PATCH"),
                ("Access-Control-Request-Headers", "authorization,if-match")
            );
        var refused = await customer.CallAsync($"PATCH {ticket}", "{}", origin, ("If-Match", "\"old\""));
        var foreign = await customer.CallAsync($"GET {ticket}", null, ("Origin", "https://example.com"));

        Assert.Equal(["PATCH"], asked.Headers.GetValues("Access-Control-Allow-Methods"));
        Assert.Equal(HttpStatusCode.PreconditionFailed, refused.StatusCode);
        Assert.Contains("ETag", refused.Headers.GetValues("Access-Control-Expose-Headers").Single());
        Assert.False(foreign.Headers.Contains("Access-Control-Allow-Origin"));
    }

    [Fact]
    public async Task A_customer_watches_its_tickets_and_only_the_staff_see_their_history()
    {
        var (customer, agent) = (desk.RestAs("customer"), desk.RestAs("agent", "staff"));
        var ticket = await customer.OpenAsync();
        using var lines = new StreamReader(
            await customer.GetStreamAsync($"/tickets:watch?changesOnly=true&filter=id={ticket.Split('/')[^1]}")
        );
        Assert.Contains("CURRENT", await lines.ReadLineAsync());

        await agent.CallAsync($"POST {ticket}:close", """{"resolution":"Plugged in"}""").ExpectAsync(200);

        Assert.Contains("Plugged in", await lines.ReadLineAsync());
        Assert.Equal(
            "agent",
            (string?)(await agent.CallAsync($"GET {ticket}/revisions").ExpectAsync(200))["revisions"]![0]!["caller"]
        );
        await customer.CallAsync($"GET {ticket}/revisions").ExpectAsync(403);
    }

    [Fact]
    public async Task Grpc_web_is_served_too()
    {
        var web = desk.CreateDefaultClient(new GrpcWebHandler());
        web.DefaultRequestHeaders.Authorization = desk.RestAs("customer").DefaultRequestHeaders.Authorization;
        var tickets = new TicketService.TicketServiceClient(
            GrpcChannel.ForAddress(web.BaseAddress!, new() { HttpClient = web })
        );

        Assert.Equal(
            "customer",
            (await tickets.CreateTicketAsync(new() { Ticket = new() { Title = "No sound" } })).OwnerId
        );
    }

    [Fact]
    public async Task Behind_a_proxy_a_location_has_its_prefix_and_health_needs_no_sign_in()
    {
        var created = await desk.RestAs("customer")
            .CallAsync("POST /tickets", """{"title":"No sound"}""", ("X-Forwarded-Prefix", "/desk"));

        Assert.StartsWith("/desk/tickets/", $"{created.Headers.Location}");
        Assert.Equal("Healthy", await desk.CreateClient().GetStringAsync("/healthz"));
    }
}
