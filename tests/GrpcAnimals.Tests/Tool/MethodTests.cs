using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>The methods that the proto tool gives a new service, and adds to one that is there.</summary>
public class MethodTests
{
    private const string Older = """
        syntax = "proto3";
        package shop.v1;
        import "google/api/annotations.proto";
        import "google/protobuf/empty.proto";

        service Desk {
          rpc GetTicket(IdRequest) returns (Ticket) { option (google.api.http) = {get: "/v2/issues/{id}"}; }
          rpc CloseTicket(IdRequest) returns (Ticket);
          rpc ListTickets(Page) returns (Tickets) { option (google.api.http) = {get: "/v2/issues"}; }
          rpc UpdateTicket(Change) returns (Ticket) {
            option (google.api.http) = {patch: "/v2/issues/{ticket.id}" body: "ticket"};
          }
          rpc DeleteTicket(Removal) returns (google.protobuf.Empty);
        }

        message Ticket { int64 id = 1; optional string code = 2; optional int64 group_id = 3; string etag = 4; }
        message IdRequest { int64 id = 1; }
        message Page { string page_token = 1; optional int64 group_id = 2; reserved "order_by"; }
        message Tickets { repeated Ticket tickets = 1; string next_page_token = 2; }
        message Change { Ticket ticket = 1; }
        message Removal { int64 id = 1; }
        """;

    private static readonly Survey s_tickets = Surveys.Of<Ticket>();

    private static readonly Survey s_recorded = new(
        s_tickets.Resources.ConvertAll(resource => resource with { HasChangeLog = true, HasRevisions = true }),
        []
    );

    [Fact]
    public async Task A_new_service_has_all_that_its_resource_supports_and_totals_share_one_message()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(s_tickets, new() { Entities = ["Ticket"] });
        await folder.UpdateAsync(s_tickets, new() { Entities = ["Group"] });

        var proto = await folder.CompileAsync();
        Assert.Equal(
            [
                "GetTicket ListTickets StreamTickets AggregateTickets CreateTicket BatchCreateTickets UpdateTicket BatchUpdateTickets BatchUpsertTickets DeleteTicket BatchDeleteTickets",
                "GetGroup ListGroups StreamGroups AggregateGroups CreateGroup BatchCreateGroups DeleteGroup BatchDeleteGroups",
            ],
            proto.Service.Select(service => string.Join(' ', service.Method.Select(method => method.Name)))
        );
        Assert.Equal(
            ["TotalsGroup", "TotalsValue"],
            proto.MessageType.Select(message => message.Name).Where(name => name.Contains("Totals"))
        );
        Assert.Equal(
            [
                "page_size page_token filter order_by show_total_size skip read_mask group_id",
                "page_token filter order_by read_mask group_id",
                "filter group_by measures time_zone group_id",
                "tickets update_mask ids_only",
            ],
            await folder.FieldsOfAsync(
                "ListTicketsRequest",
                "StreamTicketsRequest",
                "AggregateTicketsRequest",
                "BatchUpdateTicketsRequest"
            )
        );
        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public async Task A_context_that_records_changes_gets_watches_and_revisions_which_share_their_types()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_tickets, new() { Entities = ["Ticket"] });
        await folder.UpdateAsync(s_recorded, new() { AddMethods = ["Ticket"] });
        await folder.UpdateAsync(s_recorded, new() { Entities = ["Group"] });

        var proto = await folder.CompileAsync();
        Assert.Equal(
            ["WatchTickets ListTicketRevisions", "WatchGroups ListGroupRevisions"],
            proto.Service.Select(service => string.Join(' ', service.Method.TakeLast(2).Select(method => method.Name)))
        );
        Assert.Equal(["WatchEventType", "RevisionAction"], proto.EnumType.Select(type => type.Name));
        Assert.Equal(
            [
                "filter read_mask resume_token changes_only group_id",
                "type ticket id resume_token",
                "id page_size page_token",
            ],
            await folder.FieldsOfAsync("WatchTicketsRequest", "TicketEvent", "ListTicketRevisionsRequest")
        );
        Assert.Contains("""{get: "/tickets/{id}/revisions"}""", folder.Text);
    }

    [SkippableFact]
    public async Task Buf_finds_no_fault_in_a_new_proto_nor_in_one_that_was_added_to()
    {
        var buf = Needs.NodeTool("buf");
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_recorded, new() { Entities = ["Ticket"], ReadOnly = ["Group"] });

        Assert.Empty((await folder.LintWithMuseumAsync(buf)).Succeeded().Out);
    }

    [Fact]
    public async Task An_upsert_is_written_only_where_start_up_will_find_one_way_to_match()
    {
        async Task<string?> MatchAsync(Survey survey, params string[] readOnly)
        {
            using var folder = new ProtoFolder();
            await folder.UpdateAsync(survey, new() { Entities = [survey.Resources[^1].Name], ReadOnly = readOnly });
            return folder.Text.Split("matched by ") is [_, var rest] ? rest.Split('.')[0] : null;
        }

        var seats = Surveys.Of<Seat>();

        Assert.Equal("code", await MatchAsync(s_tickets));
        Assert.Null(await MatchAsync(s_tickets, "Ticket.Code"));
        Assert.Null(await MatchAsync(seats));
        Assert.Equal("badge", await MatchAsync(new([seats.Resources[0] with { UpsertBy = "Badge" }], [])));
        Assert.Equal("id", await MatchAsync(seats, "Seat.Badge", "Seat.Plate"));
        Assert.Equal("row and place", await MatchAsync(seats, "Seat.Badge", "Seat.Plate", "Seat.id"));
    }

    [Fact]
    public async Task What_a_resource_can_support_no_more_is_warned_of()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_tickets, new() { Entities = ["Ticket"] });

        await folder.UpdateAsync(s_tickets, new() { Excluded = ["Ticket.Code", "Ticket.etag"] });

        Assert.Contains(folder.Obstacles, line => line.Contains("BatchUpsertTickets needs one writable field"));
        Assert.Contains(folder.Obstacles, line => line.Contains("Remove read_mask from GetTicketRequest"));
    }

    [Fact]
    public async Task An_older_service_gains_methods_only_when_asked_and_no_new_right()
    {
        using var folder = new ProtoFolder { Text = Older };
        var survey = new Survey([s_tickets.Resources[^1] with { HasSoftDelete = true }], [])
        {
            Overridden = ["shop.v1.Desk.UpdateTicket"],
        };
        Assert.False(await folder.UpdateAsync(survey));

        await folder.UpdateAsync(survey, new() { AddMethods = ["ticket"] });

        Assert.Equal(
            [
                "+ Desk.StreamTickets at /v2/issues:stream",
                "+ Desk.AggregateTickets at /v2/issues:aggregate",
                "+ Desk.BatchUpdateTickets at /v2/issues:batchUpdate",
                "+ Desk.BatchDeleteTickets",
                "+ Desk.UndeleteTicket",
            ],
            folder.Changes.Where(line => line.Contains("Desk"))
        );
        Assert.Equal(
            [
                "id",
                "page_token group_id page_size filter show_total_size skip read_mask",
                "tickets next_page_token total_size",
                "filter group_by measures time_zone group_id",
                "id etag",
                "ids",
            ],
            await folder.FieldsOfAsync(
                "IdRequest",
                "Page",
                "Tickets",
                "AggregateTicketsRequest",
                "Removal",
                "BatchDeleteTicketsRequest"
            )
        );
        Assert.Collection(
            folder.Warnings,
            line => Assert.StartsWith("Desk.GetTicket did not get read_mask, since it shares a message.", line),
            line => Assert.EndsWith("it must see to update_mask.", line),
            line => Assert.Contains("List alone does not hold for a stream or a watch.", line),
            line => Assert.Contains("overrides Desk.UpdateTicket, and does not run for Desk.BatchUpdateTickets.", line)
        );
        Assert.False(await folder.UpdateAsync(survey, new() { AddMethods = ["Ticket"] }));
    }

    [Fact]
    public async Task What_a_handler_reads_is_not_copied_and_a_route_that_is_taken_is_left()
    {
        using var folder = new ProtoFolder
        {
            Text = Older
                .Replace("reserved \"order_by\";", "bool mine = 3;")
                .Replace(
                    "returns (Ticket);",
                    "returns (Ticket) { option (google.api.http) = {get: \"/v2/issues:stream\"}; }"
                ),
        };
        var survey = s_tickets with { Overridden = ["shop.v1.Desk.ListTickets"] };

        await folder.UpdateAsync(survey, new() { Entities = ["Group"], AddMethods = ["Ticket"] });

        Assert.Equal(
            ["filter group_by measures time_zone group_id"],
            await folder.FieldsOfAsync("AggregateTicketsRequest")
        );
        Assert.Contains(
            "Desk.StreamTickets was not added, since CloseTicket has its route, /v2/issues:stream.",
            folder.Warnings
        );
        Assert.Contains(folder.Warnings, line => line.Contains("does not run for Desk.AggregateTickets"));
        var refusal = await Assert.ThrowsAnyAsync<Exception>(() =>
            folder.UpdateAsync(survey, new() { AddMethods = ["Seat"] })
        );
        Assert.Equal(
            "--add-methods Seat names no entity that has a service. These have one: Group, Ticket.",
            refusal.Message
        );
    }

    [Index(nameof(Code), IsUnique = true)]
    private sealed record Ticket(long Id, string? Code)
    {
        public Group? Group { get; set; }
    }

    private sealed record Group(long Id)
    {
        public List<Ticket> Tickets { get; } = [];
    }

    [Index(nameof(Badge), IsUnique = true), Index(nameof(Plate), IsUnique = true)]
    [Index(nameof(Row), nameof(Place), IsUnique = true)]
    private sealed record Seat(
        [property: Key, DatabaseGenerated(DatabaseGeneratedOption.None)] int Id,
        string Badge,
        string Plate,
        int Row,
        int Place
    );
}
