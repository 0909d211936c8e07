using Google.Rpc;
using GrpcAnimals.Tests.Desk;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>A delete stops at served rows, however long the path to them, until it is forced.</summary>
public class DependentTests
{
    [SkippableTheory, Stores]
    public async Task A_ticket_with_a_comment_goes_only_by_force_and_takes_it_along(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        await host.CreateAsync("""{"ticketId":1}""", "/comments");
        await host.CreateAsync("""{"ticketId":2}""", "/comments");

        var refusal = await host.DeleteAsync("/tickets/1").ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/tickets/1?force=true").ExpectAsync(204);

        Assert.Equal(
            "Cannot delete ticket 1: 1 comment would be removed for good, by its ticketId. Move or delete them first, or set force=true.",
            refusal.Message
        );
        await host.GetAsync("/comments/1").ExpectAsync(404);
        await host.GetAsync("/comments/2").ExpectAsync(200);
    }

    [SkippableTheory, Stores]
    public async Task Rows_that_are_not_served_follow_the_model_and_hide_none_that_are(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        await host.ChangeAsync(context => context.Add(new Team { Boards = { new() } }));
        await host.CreateAsync("""{"ticketId":1}""", "/comments");
        await host.CreateAsync("""{"pinnedId":2}""", "/teams");
        await host.PatchAsync("/teams/1", """{"pinnedId":1}""").ExpectAsync(200);
        await host.PatchAsync("/tickets/1", """{"labelIds":[1]}""").ExpectAsync(200);

        Answer? refusal = null;
        Assert.Empty(
            await host.ChangedByAsync(async () =>
                refusal = await host.DeleteAsync("/teams/1").ExpectAsync(400, "STILL_REFERENCED")
            )
        );
        Assert.Equal(
            [
                "REMOVED /tickets?filter=id = (\"1\" OR \"2\"): 2 tickets would be removed for good, by their boardId",
                "REMOVED Comment: 1 comment would be removed for good, by its ticketId",
                "CLEARED Team: 1 team would lose its pinnedId",
                "UNLINKED Label: 1 label would lose a link",
            ],
            ObstaclesIn(refusal!).Select(own => $"{own.Type} {Uri.UnescapeDataString(own.Subject)}: {own.Description}")
        );
        await host.DeleteAsync("/teams/2").ExpectAsync(204);
        await host.DeleteAsync("/teams/1?force=true").ExpectAsync(204);

        Assert.Equal("""{"id":3}""", (await host.GetAsync("/teams/3")).Text);
        Assert.Equal(
            store.IsMemory() ? ["Board", "Label", "Team"] : ["Label", "Team"],
            (await host.CellsAsync()).Select(cell => cell.Table).Distinct().Order()
        );
    }

    [Fact]
    public async Task A_refusal_names_every_relation_on_both_protocols_and_each_link_lists_its_rows()
    {
        const string Id = "a \"*\\&";
        var (json, path) = (JsonValue.Create(Id).ToJsonString(), $"/makers/{Uri.EscapeDataString(Id)}");
        await using var host = await SharedHost.MuseumAsync();
        await host.CreateAsync($$"""{"id":{{json}}}""", "/makers");
        await host.CreateAsync($$"""{"id":"b","teacherId":{{json}}}""", "/makers");
        await host.CreateAsync($$"""{"id":"c","teacherId":{{json}}}""", "/makers");
        await host.CreateAsync($$"""{"class":"Bust","id":1,"name":"a","makerId":{{json}}}""", "/items");
        await host.CreateAsync($$"""{"class":"Painting","id":2,"name":"a","restorerIds":[{{json}},"b"]}""", "/items");
        using var channel = host.Channel();

        var refusal = await host.DeleteAsync(path).ExpectAsync(400, "STILL_REFERENCED");
        var overGrpc = await Assert.ThrowsAsync<RpcException>(() =>
            new Museum.V1.MakerService.MakerServiceClient(channel).DeleteMakerAsync(new() { Id = Id }).ResponseAsync
        );

        Assert.EndsWith(
            ": 1 item would lose its makerId; 2 makers would lose their teacherId; 1 item would lose a link in restorerIds. Move or delete them first, or set force=true.",
            refusal.Message
        );
        Assert.Equal(ObstaclesIn(refusal), overGrpc.GetRpcStatus()!.GetDetail<PreconditionFailure>()!.Violations);
        Assert.Equal(
            [
                ["1"],
                ["b", "c"],
                ["2"],
            ],
            await Task.WhenAll(ObstaclesIn(refusal).Select(async own => (await host.GetAsync(own.Subject)).Each("id")))
        );
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb)]
    public async Task Not_even_force_reaches_another_tenants_rows(Store store)
    {
        await using var host = await DeskApp.StartAsync<OnlyFirst>(store);
        await host.DeleteAsync("/tickets/1").ExpectAsync(204);

        var changed = await host.ChangedByAsync(async () =>
        {
            await host.DeleteAsync("/teams/1").ExpectAsync(400, "STILL_REFERENCED");
            await host.DeleteAsync("/teams/1?force=true").ExpectAsync(400, "STILL_REFERENCED");
        });

        Assert.Empty(changed);
    }

    [SkippableTheory, GuestStores]
    public async Task The_caller_must_be_allowed_each_row_that_force_reaches(Store store)
    {
        await using var host = await DeskApp.StartAsync<DeskContext>(store, tickets => tickets.Rules<KeepsIdeas>());

        Assert.Empty(
            await host.ChangedByAsync(() =>
                host.DeleteAsync("/teams/1?force=true").ExpectAsync(403, "PERMISSION_DENIED")
            )
        );
    }

    [SkippableTheory, Stores]
    public async Task A_reference_that_force_clears_is_cleared_although_the_model_would_cascade(Store store)
    {
        await using var host = await DeskApp.StartAsync<PinsCascade>(store);
        await host.PatchAsync("/teams/1", """{"pinnedId":1}""").ExpectAsync(200);
        await host.CreateAsync("""{"pinnedId":1}""", "/teams");

        var refusal = await host.DeleteAsync("/tickets/1").ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/tickets/1?force=true").ExpectAsync(204);

        Assert.Contains("2 teams would lose their pinnedId", refusal.Message);
        Assert.Equal("""{"id":1}""", (await host.GetAsync("/teams/1")).Text);
        Assert.Equal("""{"id":2}""", (await host.GetAsync("/teams/2")).Text);
        await host.GetAsync("/tickets/2").ExpectAsync(200);
    }

    [Fact]
    public async Task A_key_that_the_model_restricts_does_not_advise_force()
    {
        await using var host = await DeskApp.StartAsync<Restricted>(Store.GuestSqlite);
        await host.CreateAsync("""{"ticketId":1}""", "/comments");

        var refusal = await host.DeleteAsync("/tickets/1?force=true").ExpectAsync(400, "STILL_REFERENCED");

        Assert.EndsWith("1 comment cannot lose its ticketId. Move or delete them first.", refusal.Message);
    }

    [Fact]
    public async Task More_rows_than_the_limit_are_refused_before_any_changes()
    {
        await using var host = await DeskApp.StartAsync(Store.Sqlite);
        await host.RunSqlAsync(
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10001) INSERT INTO Comment (TicketId) SELECT 1 FROM n"
        );

        var refusal = await host.DeleteAsync("/tickets/1?force=true").ExpectAsync(400, "STILL_REFERENCED");

        Assert.Contains("more than 10000 other rows", refusal.Message);
        Assert.Equal(10_001, await host.RunSqlAsync("DELETE FROM Comment"));
    }

    [Fact]
    public async Task A_forced_delete_does_not_search_the_parent_for_changes_at_each_step_for_each_child()
    {
        async Task<int> LooksAsync(int comments)
        {
            await using var host = await DeskApp.StartAsync<CountsLooks>(Store.GuestSqlite);
            await host.RunSqlAsync(
                $"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {comments}) INSERT INTO Comment (TicketId) SELECT 1 FROM n"
            );
            CountsLooks.Count = 0;
            await host.DeleteAsync("/tickets/1?force=true").ExpectAsync(204);
            Assert.Equal(0, await host.RunSqlAsync("DELETE FROM Comment"));
            return CountsLooks.Count;
        }

        // EF's own save looks once for each row that it cascades to.
        Assert.InRange(await LooksAsync(50) - await LooksAsync(2), 0, 48);
    }

    private static IEnumerable<PreconditionFailure.Types.Violation> ObstaclesIn(Answer refusal) =>
        refusal.Json["details"]![1]!["violations"]!
            .AsArray()
            .Select(own => PreconditionFailure.Types.Violation.Parser.ParseJson(own!.ToJsonString()));

    /// <summary>Each look at a ticket goes through all its comments.</summary>
    private sealed class CountsLooks : DeskContext
    {
        public CountsLooks(DbContextOptions options)
            : base(options) =>
            ChangeTracker.DetectingEntityChanges += (_, look) => Count += look.Entry.Entity is Ticket ? 1 : 0;

        public static int Count { get; set; }
    }

    private sealed class OnlyFirst(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets) =>
            base.Map(tickets.HasQueryFilter(ticket => ticket.Title == "first"));
    }

    private sealed class Restricted(DbContextOptions options) : DeskContext(options)
    {
        protected override void Map(EntityTypeBuilder<Ticket> tickets)
        {
            base.Map(tickets);
            tickets.HasMany(ticket => ticket.Comments).WithOne().OnDelete(DeleteBehavior.Restrict);
        }
    }

    private sealed class PinsCascade(DbContextOptions options) : DeskContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.Entity<Team>().Metadata.GetForeignKeys().Single().DeleteBehavior = DeleteBehavior.Cascade;
        }
    }

    private sealed class KeepsIdeas : ResourceRules<Ticket>
    {
        public override Task<bool> MayWriteAsync(WriteKind kind, Ticket row, CancellationToken cancellationToken) =>
            Task.FromResult(row is not Idea);
    }
}
