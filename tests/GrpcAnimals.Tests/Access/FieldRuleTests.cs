using GrpcAnimals.Tests.Support;
using static GrpcAnimals.Tests.Support.SupportApp;

namespace GrpcAnimals.Tests;

public class FieldRuleTests
{
    private const string Denied = "PERMISSION_DENIED";

    [SkippableTheory, GuestStores]
    public async Task A_hidden_field_is_in_no_answer_and_no_read_may_name_it(Store store)
    {
        await using var host = await StartAsync(store);

        Assert.Equal(
            """{"class":"Bug","id":1,"tenant":"north","owner":"ann","cost":30,"priority":1,"isPublic":true,"isArchived":false,"contact":{"mail":"a@example.org"},"assigneeId":1,"teamId":1,"team":{"id":1},"labelIds":[1],"labels":[{"id":1,"ticketIds":[1,2]}]}""",
            (await host.GetAsync("/tickets/1", Ann)).Stable()
        );
        foreach (var path in new[] { "/tickets?view=FULL", "/tickets:stream", "/teams", "/agents/1" })
        {
            Assert.DoesNotMatch(
                "secret|at Main|555|escalat|salary|cost",
                (await host.GetAsync(path, Staff).ExpectAsync(200)).Text
            );
            Assert.Matches("secret", (await host.GetAsync(path, Boss)).Text);
        }

        string[] naming =
        [
            "tickets?filter=note:*",
            "tickets?orderBy=note",
            "tickets?orderBy=id,note",
            "tickets?filter=trace = x",
            "tickets?filter=escalationId = 2",
            "tickets?filter=escalation.name:*",
            "tickets?escalationId=2",
            "tickets:stream?filter=note = x",
            "teams?filter=escalated:*",
            "teams?filter=tickets.note = x",
            "tickets?orderBy=assignee.salary",
        ];
        foreach (var path in naming)
        {
            await host.GetAsync($"/{path}", Staff).ExpectAsync(403, Denied);
        }
    }

    [SkippableTheory, GuestStores]
    public async Task A_field_with_a_condition_is_unset_in_the_other_rows(Store store)
    {
        await using var host = await StartAsync(store);
        Task<List<string?>> IdsAsync(string query, string caller) =>
            host.PageThroughAsync($"/tickets?pageSize=1&{query}", "id", caller);

        Assert.Equal(["30", null], (await host.GetAsync("/tickets", Ann)).Each("cost"));
        Assert.Equal([null, "29", "28"], (await host.GetAsync("/tickets", Bob)).Each("cost"));
        Assert.Equal(["1"], await IdsAsync("filter=cost >= 0", Ann));
        Assert.Equal(["2"], await IdsAsync("filter=NOT cost:*", Ann));
        Assert.Equal(["1", "2"], await IdsAsync("orderBy=cost", Ann));
        Assert.Equal(["2", "3", "1"], await IdsAsync("orderBy=cost desc", Bob));
        Assert.Equal(["3", "2", "1"], await IdsAsync("query=dear", Bob));
        Assert.Empty(
            (await host.GetAsync("/teams?filter=tickets.cost = 29&showTotalSize=true", Ann))
                .Expect(200)
                .Json["teams"]
                ?.AsArray()
                ?? []
        );
        Assert.Equal(["1"], (await host.GetAsync("/teams?filter=tickets.cost = 29", Bob)).Each("id"));
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Rules_cost_a_page_no_further_query(Store store)
    {
        await using var host = await StartAsync(store);

        var sql = await host.Log.SqlOfAsync(() =>
            host.GetAsync("/tickets?orderBy=cost&filter=cost > 1", Ann).ExpectAsync(200)
        );

        Assert.Equal((await host.Log.SqlOfAsync(() => host.GetAsync("/tickets", Boss))).Length, sql.Length);
        Assert.DoesNotContain("'ann'", string.Concat(sql));
    }

    [SkippableTheory, GuestStores]
    public async Task A_write_may_not_send_a_hidden_field_or_change_a_read_only_one(Store store)
    {
        await using var host = await StartAsync(store);
        var read = (await host.GetAsync("/tickets/2", Ann)).Text;
        (string Body, string Field)[] refused =
        [
            ("""{"note":"secret"}""", "note"),
            ("""{"note":null}""", "note"),
            ("""{"cost":29}""", "cost"),
            ("""{"escalationId":2}""", "escalationId"),
            ("""{"contact":{"phone":"555"}}""", "contact.phone"),
            ("""{"contact":null}""", "contact"),
            ("""{"priority":2}""", "priority"),
            ("""{"priority":null}""", "priority"),
            ("""{"owner":"ann"}""", "owner"),
        ];

        var changed = await host.ChangedByAsync(async () =>
        {
            foreach (var (body, field) in refused)
            {
                Assert.Equal(
                    [field],
                    (await host.PatchAsync("/tickets/2", body, Ann).ExpectAsync(403, Denied)).ViolatedFields
                );
            }

            await host.PatchAsync("/tickets/2?updateMask=note", "{}", Ann).ExpectAsync(403, Denied);
            await host.PostAsync("/tickets", """{"class":"Bug","trace":"x"}""", Ann).ExpectAsync(403, Denied);
            await host.PostAsync("/tickets", """{"class":"Bug","priority":1}""", Ann).ExpectAsync(403, Denied);
            await host.PostAsync("/teams", """{"tickets":[{"class":"Bug","note":"x"}]}""", Ann)
                .ExpectAsync(403, Denied);
            await host.PostAsync("/teams", """{"escalated":[{"class":"Bug"}]}""", Ann).ExpectAsync(403, Denied);
            await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea"}""", Ann).ExpectAsync(403, Denied);
            await host.PostAsync("/tickets/2:reclassify", """{"class":"Bug","trace":"x"}""", Ann)
                .ExpectAsync(403, Denied);
            await host.DeleteAsync("/teams/2?force=true", Bob).ExpectAsync(400, "STILL_REFERENCED");
            await host.PutAsync("/tickets/2", read, Ann).ExpectAsync(200);
        });

        Assert.Empty(changed);
        Assert.Equal("7", (await host.PatchAsync("/tickets/1", """{"cost":7,"priority":1}""", Ann))["cost"]);
        Assert.Equal("8", (await host.PostAsync("/tickets", """{"class":"Idea","cost":8}""", Ann))["cost"]);
    }

    [SkippableTheory, GuestStores]
    public async Task A_put_replaces_only_what_the_caller_may_write(Store store)
    {
        await using var host = await StartAsync(store);

        await host.PutAsync(
                "/tickets/2",
                """{"class":"Idea","tenant":"north","isPublic":true,"note":null,"labelIds":[1]}""",
                Ann
            )
            .ExpectAsync(200);

        var whole = await host.GetAsync("/tickets/2", Boss);
        Assert.Equal(
            ["secret", "29", "1", "bob", "2", null, """{"phone":"555"}"""],
            new[]
            {
                whole["note"],
                whole["cost"],
                whole["priority"],
                whole["owner"],
                whole["escalationId"],
                whole["teamId"],
                whole.Json["contact"]!.ToJsonString(),
            }.ToList()
        );
        Assert.Null((await host.GetAsync("/tickets/2", Ann))["contact"]);
    }

    [Fact]
    public async Task An_etag_does_not_tell_that_a_hidden_field_has_changed()
    {
        await using var host = await StartAsync();
        var etag = (await host.GetAsync("/tickets/2", Ann)).Headers["ETag"];

        await host.PatchAsync("/tickets/2", """{"note":"new","cost":1,"contact":{"phone":"1"}}""", Boss)
            .ExpectAsync(200);

        await host.GetAsync("/tickets/2", Ann, $"If-None-Match: {etag}").ExpectAsync(304);
        await host.PatchAsync("/tickets/2", """{"title":"new"}""", Ann, $"If-Match: {etag}").ExpectAsync(200);
    }

    [Fact]
    public async Task A_rule_for_one_subclass_leaves_the_others_and_one_for_a_relation_holds_at_both_ends()
    {
        await using var host = await StartAsync(fields: fields =>
            fields
                .Hide((Bug bug) => bug.Note)
                .Hide(ticket => ticket.Team, unless: ticket => ticket.Owner == "ann")
                .Hide(ticket => ticket.Code)
                .ReadOnly(ticket => ticket.Labels)
                .ReadOnly(ticket => ticket.Title, unless: ticket => ticket.IsPublic)
        );

        var page = await host.GetAsync("/tickets?view=FULL", Staff);

        Assert.Equal([null, "secret"], page.Each("note"));
        Assert.Equal([true, false], page.Each("team").Select(team => team is not null));
        Assert.Equal(["1", null], page.Each("teamId"));
        Assert.Equal(["2"], (await host.GetAsync("/tickets?filter=note = secret", Staff)).Each("id"));
        Assert.Equal(["1"], (await host.GetAsync("/tickets?filter=team.id = 1", Staff)).Each("id"));
        Assert.Equal("id", (await host.GetAsync("/teams/1", Staff)).Keys());
        await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea"}""", Staff).ExpectAsync(403, Denied);
        await host.PostAsync("/tickets:batchUpsert", """{"tickets":[{"class":"Bug","code":"x"}]}""", Staff)
            .ExpectAsync(403, Denied);
        await host.PatchAsync("/tickets/1", """{"labelIds":[1]}""", Staff).ExpectAsync(200);
        await host.PatchAsync("/tickets/1", """{"labelIds":[2]}""", Staff).ExpectAsync(403, Denied);
        await host.PatchAsync("/labels/2", """{"ticketIds":[1]}""", Staff).ExpectAsync(403, Denied);
        await host.PostAsync("/tickets", """{"class":"Idea","title":"x"}""", Staff).ExpectAsync(403, Denied);
        await host.PostAsync("/tickets", """{"class":"Idea","title":"x","isPublic":true}""", Staff).ExpectAsync(201);
    }

    [Fact]
    public async Task Neither_a_reclassify_nor_the_delete_of_a_linked_row_is_a_way_round_a_rule()
    {
        await using var host = await StartAsync(fields: fields =>
            fields.Hide(ticket => ticket.Note, unless: ticket => ticket is Bug).ReadOnly(ticket => ticket.Labels)
        );

        var changed = await host.ChangedByAsync(async () =>
        {
            await host.PostAsync("/tickets/2:reclassify", """{"class":"Bug"}""", Staff).ExpectAsync(403, Denied);
            await host.DeleteAsync("/labels/1?force=true", Staff).ExpectAsync(400, "STILL_REFERENCED");
        });

        Assert.Empty(changed);
        await host.PostAsync("/tickets/1:reclassify", """{"class":"Idea"}""", Staff).ExpectAsync(200);
        await host.DeleteAsync("/labels/2", Staff).ExpectAsync(204);
        await host.DeleteAsync("/tickets/1?purge=true", Ann).ExpectAsync(204);
    }

    [Theory]
    [InlineData(0, "Ticket.Id, which is shown by the id")]
    [InlineData(1, "Name it in the rules of Agent")]
    [InlineData(2, "is inside Title")]
    public async Task A_rule_that_could_not_hold_fails_the_call(int rule, string logged)
    {
        System.Linq.Expressions.Expression<Func<Ticket, object?>>[] wrong =
        [
            ticket => ticket.Id,
            ticket => ticket.Assignee!.Salary,
            ticket => ticket.Title!.Length,
        ];
        await using var host = await StartEmptyAsync(Store.GuestMemory, fields: fields => fields.Hide(wrong[rule]));

        await host.GetAsync("/tickets", Ann).ExpectAsync(500, "INTERNAL");

        Assert.Contains(logged, Assert.Single(host.Log.TakeErrors()));
    }
}
