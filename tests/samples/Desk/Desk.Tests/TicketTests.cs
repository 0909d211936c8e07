namespace Desk.Tests;

public class TicketTests(DeskFactory desk) : IClassFixture<DeskFactory>
{
    [Fact]
    public async Task A_ticket_is_closed_once()
    {
        var tickets = desk.TicketsAs("customer");
        var ticket = await tickets.CreateTicketAsync(new() { Ticket = new() { Title = "No sound" } });

        var closed = await tickets.CloseTicketAsync(new() { Id = ticket.Id, Resolution = "It was muted." });
        var error = await Assert.ThrowsAsync<RpcException>(async () =>
            await tickets.CloseTicketAsync(new() { Id = ticket.Id, Resolution = "Again." })
        );

        Assert.True(closed.IsClosed);
        Assert.Equal(StatusCode.FailedPrecondition, error.StatusCode);
        Assert.Equal("INVALID_STATE", error.GetRpcStatus()!.GetDetail<Google.Rpc.ErrorInfo>().Reason);
    }

    [Fact]
    public async Task Closing_goes_by_the_rules_the_etag_and_the_request_id()
    {
        const string Done = """{"resolution":"Done"}""";
        var (customer, agent) = (desk.RestAs("customer"), desk.RestAs("agent", "staff"));
        var ticket = await customer.OpenAsync("""{"title":"No sound","isPublic":true}""");
        var stale = (await customer.CallAsync($"GET {ticket}")).Headers.ETag!.Tag;
        await agent.CallAsync($"PATCH {ticket}", """{"priority":1,"note":"User error"}""").ExpectAsync(200);

        await desk.RestAs("stranger", "staff", "south").CallAsync($"POST {ticket}:close", Done).ExpectAsync(404);
        await desk.RestAs("neighbour").CallAsync($"POST {ticket}:close", Done).ExpectAsync(403);
        await customer.CallAsync($"POST {ticket}:close", Done, ("If-Match", stale)).ExpectAsync(412);
        var closed = await customer.CallAsync($"POST {ticket}:close", Done, ("Idempotency-Key", "k")).ExpectAsync(200);
        var retried = await customer.CallAsync($"POST {ticket}:close", Done, ("Idempotency-Key", "k")).ExpectAsync(200);

        Assert.Equal(("Done", null), ((string?)closed["resolution"], (string?)closed["note"]));
        Assert.Equal(closed.ToJsonString(), retried.ToJsonString());
    }

    [Fact]
    public async Task One_answer_names_every_bad_field()
    {
        var customer = desk.RestAs("customer");
        var ticket = await customer.OpenAsync("""{"title":"No sound","due":"2030-01-31"}""");

        Assert.Equal(
            [
                "title: title is required.",
                "version: Say which version is broken.",
                "comments[1].text: 'Text' must not be empty.",
            ],
            await customer
                .CallAsync("POST /tickets", """{"class":"Bug","comments":[{"text":"Hello"},{"text":" "}]}""")
                .ViolationsAsync()
        );
        Assert.Equal(
            ["due: A due date can be moved, but not removed."],
            await customer.CallAsync($"PATCH {ticket}", """{"due":null}""").ViolationsAsync()
        );
        Assert.Equal(
            ["resolution: Say how it ended."],
            await customer.CallAsync($"POST {ticket}:close", "{}").ViolationsAsync()
        );
    }

    [Fact]
    public async Task A_comment_comes_with_its_ticket_or_is_posted_under_it()
    {
        var customer = desk.RestAs("customer");
        var ticket = await customer.OpenAsync("""{"title":"No sound","comments":[{"text":"Since Monday"}]}""");

        var posted = await desk.RestAs("agent", "staff")
            .CallAsync($"POST {ticket}/comments", """{"text":"Is it muted?"}""");
        await desk.RestAs("neighbour").CallAsync($"POST {ticket}/comments", """{"text":"Me too"}""").ExpectAsync(404);

        Assert.Equal(
            "Is it muted?",
            (string?)(await customer.CallAsync($"GET {posted.Headers.Location}").ExpectAsync(200))["text"]
        );
        Assert.Equal(
            ["customer", "agent"],
            (await customer.CallAsync($"GET {ticket}").ExpectAsync(200))["comments"]!
                .AsArray()
                .Select(comment => (string?)comment!["authorId"])
        );
    }

    [Fact]
    public async Task A_file_is_listed_without_its_bytes_and_downloaded_only_by_those_who_see_it()
    {
        var customer = desk.RestAs("customer");
        var ticket = await customer.OpenAsync();

        var file = await customer
            .CallAsync($"POST {ticket}/attachments", """{"name":"log.txt","content":"aGVsbG8="}""")
            .ExpectAsync(201);

        Assert.DoesNotContain("aGVsbG8=", await customer.GetStringAsync($"{ticket}/attachments"));
        Assert.Equal("hello", await customer.GetStringAsync($"/attachments/{file["id"]}/content"));
        await desk.RestAs("neighbour").CallAsync($"GET /attachments/{file["id"]}/content").ExpectAsync(404);
    }
}
