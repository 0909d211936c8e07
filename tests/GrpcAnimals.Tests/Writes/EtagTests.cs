using GrpcAnimals.Tests.Desk;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Tickets = GrpcAnimals.Tests.Desk.V1.TicketService.TicketServiceClient;

namespace GrpcAnimals.Tests;

/// <summary>Every resource has an etag, and no token of the application's becomes one unasked.</summary>
public class EtagTests
{
    [SkippableTheory, Stores]
    public async Task With_no_version_exactly_one_of_many_updates_on_one_etag_wins(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        var (ticket, team) = (
            (await host.GetAsync("/tickets/1"))["etag"],
            (await host.GetAsync("/teams/1")).Headers["ETag"]
        );

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .SelectMany(index =>
                    new[]
                    {
                        host.PatchAsync("/tickets/1", $$"""{"title":"{{index}}","etag":"{{ticket}}"}"""),
                        host.PatchAsync("/teams/1", $$"""{"name":"{{index}}"}""", $"If-Match: {team}"),
                    }
                )
        );

        Assert.Equal(
            [(200, 2), (409, 7), (412, 7)],
            answers.CountBy(answer => answer.Status).Select(count => (count.Key, count.Value)).Order()
        );
    }

    [SkippableTheory, GuestStores]
    public async Task A_hash_is_the_same_wherever_the_row_is_read_whole_and_moves_with_its_links(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        using var channel = host.Channel();
        var before = (await host.GetAsync("/tickets/1"))["etag"];

        var after = (
            await host.PatchAsync("/tickets/1", $$"""{"labelIds":[3,1],"etag":"{{before}}"}""").ExpectAsync(200)
        )["etag"];

        Assert.Equal(after, (await host.GetAsync("/tickets?view=FULL")).Each("etag")[0]);
        await new Tickets(channel).DeleteTicketAsync(new() { Id = 1, Etag = before }).RefusedAsync(StatusCode.Aborted);
        await new Tickets(channel).DeleteTicketAsync(new() { Id = 1, Etag = after });
    }

    [Fact]
    public async Task A_change_that_the_application_saves_itself_ends_a_cached_answer()
    {
        await using var host = await DeskApp.StartAsync<Versioned>(Store.GuestSqlite, tickets =>
            tickets.Etag("Version")
        );
        var tag = (await host.GetAsync("/tickets/1")).Headers["ETag"];
        await host.GetAsync("/tickets/1", $"If-None-Match: {tag}").ExpectAsync(304);

        await host.ChangeAsync(context => context.Find<Ticket>(1)!.Title = "own");

        Assert.Equal("own", (await host.GetAsync("/tickets/1", $"If-None-Match: {tag}").ExpectAsync(200))["title"]);
    }

    [SkippableTheory, Stores]
    public async Task A_version_that_the_application_names_moves_with_each_change(Store store)
    {
        await using var host = await DeskApp.StartAsync<Versioned>(store, tickets => tickets.Etag("Version"));

        Assert.Equal("1", (await host.PatchAsync("/tickets/1", """{"title":"a","etag":"0"}"""))["etag"]);
        Assert.Equal("1", (await host.PatchAsync("/tickets/1", """{"title":"a"}"""))["etag"]);
        Assert.Equal("2", (await host.PatchAsync("/tickets/1", """{"labelIds":[1]}"""))["etag"]);
        await host.PatchAsync("/tickets/1", """{"title":"b","etag":"1"}""").ExpectAsync(409, "ETAG_MISMATCH");
    }

    [Fact]
    public async Task Start_up_asks_about_a_token_that_the_etag_may_mean()
    {
        var version = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            DeskApp.StartAsync<Versioned>(Store.GuestSqlite)
        );
        var tenant = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            DeskApp.StartAsync<TenantToken>(Store.GuestSqlite)
        );

        Assert.Contains("""resource.Etag("Version")""", version.Message);
        Assert.Contains("Ticket.TenantId may be a version", tenant.Message);
    }

    [SkippableTheory, Stores]
    public async Task A_token_that_is_data_is_neither_shown_nor_changed(Store store)
    {
        await using var host = await DeskApp.StartAsync<TenantToken>(store, tickets => tickets.EtagFromFields());
        await host.ChangeAsync(context =>
            context.Entry(context.Find<Ticket>(1)!).Property("TenantId").CurrentValue = "north"
        );

        var changed = await host.ChangedByAsync(async () =>
            Assert.DoesNotContain(
                "north",
                (await host.PatchAsync("/tickets/1", """{"title":"a"}""").ExpectAsync(200)).Text
            )
        );

        Assert.Equal(["Title"], changed);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task A_row_version_that_the_database_never_moves_lets_no_stale_update_through(Store store)
    {
        await using var host = await DeskApp.StartAsync<RowVersioned>(store);
        var stale = $$"""{"title":"a","etag":"{{(await host.GetAsync("/tickets/1"))["etag"]}}"}""";

        await host.PatchAsync("/tickets/1", stale).ExpectAsync(200);

        await host.PatchAsync("/tickets/1", stale).ExpectAsync(409, "ETAG_MISMATCH");
    }

    private sealed class Versioned(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets)
        {
            base.Map(tickets);
            tickets.Property<int>("Version").IsConcurrencyToken();
        }
    }

    private sealed class TenantToken(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets)
        {
            base.Map(tickets);
            tickets.Property<string>("TenantId").IsConcurrencyToken();
        }
    }

    private sealed class RowVersioned(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets)
        {
            base.Map(tickets);
            tickets.Property<byte[]>("Version").IsRowVersion();
        }
    }
}
