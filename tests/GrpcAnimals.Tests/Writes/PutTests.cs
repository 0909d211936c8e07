using GrpcAnimals.Tests.Desk;
using Tickets = GrpcAnimals.Tests.Desk.V1.TicketService.TicketServiceClient;

namespace GrpcAnimals.Tests;

/// <summary>What a replacement writes, and what it keeps.</summary>
public class PutTests
{
    [SkippableTheory, Stores]
    public async Task A_row_that_is_put_back_as_it_was_read_stores_nothing(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        var read = await host.GetAsync("/tickets/1");

        var changed = await host.ChangedByAsync(async () =>
            Assert.Equal(read.Text, (await host.PutAsync("/tickets/1", read.Text)).Text)
        );

        Assert.Equal("****11", read["card"]);
        Assert.Empty(changed);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.GuestSqlite, Store.GuestMemory)]
    public async Task A_new_time_keeps_the_stored_offset(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);

        var answer = await host.PatchAsync("/tickets/1", """{"due":"2031-05-06T07:00:00Z"}""");

        Assert.Equal("2031-05-06T07:00:00Z", answer["due"]);
        Assert.Equal("2031-05-06T09:00:00.0000000+02:00", $"{(await host.TicketAsync()).Due:O}");
    }

    [SkippableTheory, Stores]
    public async Task An_absent_field_becomes_null_if_it_can_and_one_with_a_private_setter_is_kept(Store store)
    {
        await using var host = await DeskApp.StartAsync(store);
        var before = await host.TicketAsync(2);

        await host.PutAsync("/tickets/2", """{"class":"Idea","boardId":1,"votes":2,"contact":{"mail":"c"}}""")
            .ExpectAsync(200);

        var after = await host.TicketAsync(2);
        Assert.Equal(("initial", "initial"), (before.Note, before.Contact!.Phone));
        Assert.Equal(
            (null, null, null, before.Reference),
            (after.Note, after.Codes, after.Contact!.Phone, after.Reference)
        );
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_change_to_one_part_of_a_value_leaves_the_others_as_they_are_stored(bool isOwned)
    {
        await using var host = await (
            isOwned
                ? DeskApp.StartAsync<OwnedContact>(Store.GuestSqlite)
                : DeskApp.StartAsync<ComplexContact>(Store.GuestSqlite)
        );
        var row = (await host.GetAsync("/tickets/1")).Json;
        row["contact"]!["mail"] = "other";

        Assert.Equal(
            ["Contact_Mail"],
            await host.ChangedByAsync(() => host.PutAsync("/tickets/1", row.ToJsonString()).ExpectAsync(200))
        );
    }

    [Fact]
    public async Task A_create_leaves_a_nullable_list_null_and_gives_the_rest_their_initial_values()
    {
        await using var host = await DeskApp.StartAsync(Store.GuestSqlite);
        using var channel = host.Channel();

        var created = await new Tickets(channel).CreateTicketAsync(
            new()
            {
                Ticket = new() { BoardId = 1, Contact = new() },
            }
        );

        Assert.Equal(("initial", "initial"), (created.Note, created.Contact.Phone));
        Assert.Null((await host.TicketAsync(created.Id)).Codes);
    }

    [SkippableTheory, Stores]
    public async Task A_row_of_a_list_cannot_replace_the_whole_but_can_be_patched(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync("""{"class":"Bird","wing":"big","description":"Shy.","externalId":"a"}""");
        var listed = (await host.GetAsync("/animals")).Json["animals"]![0]!;
        var typed = (await host.Animals.ListAnimalsAsync(new())).Animals[0];

        var refusal = await host.PutAsync("/animals/1", listed.ToJsonString()).RefusedAsync("etag");
        await host.PutAsync("/animals/1", """{"class":"Bird"}""", $"If-Match: \"{listed["etag"]}\"")
            .RefusedAsync("If-Match");
        await host
            .Animals.UpdateAnimalAsync(
                new()
                {
                    Animal = typed,
                    UpdateMask = new() { Paths = { "*" } },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "animal.etag");
        await host
            .Animals.BatchUpsertAnimalsAsync(
                new()
                {
                    Animals = { typed },
                    UpdateMask = new() { Paths = { "*" } },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "animals[0].etag");
        listed["age"] = 2;
        var patched = await host.PatchAsync("/animals/1", listed.ToJsonString()).ExpectAsync(200);

        Assert.Contains("Use PATCH", refusal.Message);
        Assert.Equal(("big", "Shy.", "2"), (patched["wing"], patched["description"], patched["age"]));
        await host.PatchAsync("/animals/1", listed.ToJsonString()).ExpectAsync(409, "ETAG_MISMATCH");
    }

    [Fact]
    public async Task The_short_answer_of_a_batch_is_a_part_too()
    {
        await using var host = await SharedHost.TakeAsync();
        var batch = await host.PostAsync(
            "/animals:batchCreate",
            """{"animals":[{"class":"Dog","age":1}],"idsOnly":true}"""
        );

        await host.PutAsync("/animals/1", batch.Json["animals"]![0]!.ToJsonString()).RefusedAsync("etag");
    }

    [Fact]
    public async Task With_no_version_the_etag_of_a_part_is_only_the_mark()
    {
        await using var host = await DeskApp.StartAsync(Store.GuestSqlite);
        var listed = (await host.GetAsync("/tickets")).Json["tickets"]![0]!;

        await host.PutAsync("/tickets/1", listed.ToJsonString()).RefusedAsync("etag");
        await host.PatchAsync("/tickets/1", """{"weight":4}""").ExpectAsync(200);

        Assert.Equal("4", (await host.PatchAsync("/tickets/1", listed.ToJsonString()).ExpectAsync(200))["weight"]);
    }
}
