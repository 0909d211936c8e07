using GrpcAnimals.Tests.Support;

namespace GrpcAnimals.Tests;

/// <summary>Masks, searches, totals and batch updates under rules and policies.</summary>
public class ReadRuleTests
{
    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMemory)]
    public async Task They_work_on_what_the_caller_sees_and_may_not_name_the_rest(Store store)
    {
        await using var host = await SupportApp.StartAsync(store);
        async Task<string> TextAsync(string path, string caller = SupportApp.Ann) =>
            (await host.GetAsync(path, caller)).Expect(200).Text;

        const string Totals = "/tickets:aggregate?measures=count,count(cost),sum(cost)";
        Assert.Equal("""{"groups":[{"count":2,"count(cost)":1,"sum(cost)":30}]}""", await TextAsync(Totals));
        Assert.Equal(
            """{"groups":[{"count":3,"count(cost)":3,"sum(cost)":87}]}""",
            await TextAsync(Totals, SupportApp.Boss)
        );
        Assert.Equal(
            """{"groups":[{"cost":30,"count":1},{"count":1}]}""",
            await TextAsync("/tickets:aggregate?groupBy=cost")
        );
        Assert.Equal(["30", null], (await host.GetAsync("/tickets?readMask=cost", SupportApp.Ann)).Each("cost"));
        Assert.DoesNotMatch("secret|phone|Main", await TextAsync("/tickets/1?readMask=*,bug,contact"));
        Assert.Empty((await host.GetAsync("/tickets?filter=secret OR main", SupportApp.Ann)).Each("id"));
        Assert.Equal(["1"], (await host.GetAsync("/tickets?filter=secret main", SupportApp.Boss)).Each("id"));

        string[] hidden =
        [
            "/tickets/1?readMask=note",
            "/tickets?readMask=contact.phone",
            "/tickets?readMask=assignee.name",
            "/tickets?readMask=team.tickets.trace",
            "/tickets:aggregate?groupBy=note",
            "/tickets:aggregate?groupBy=escalationId",
            "/tickets:aggregate?measures=max(assignee.salary)",
        ];
        foreach (var path in hidden)
        {
            await host.GetAsync(path, SupportApp.Ann).ExpectAsync(403, "PERMISSION_DENIED");
        }

        var refused = await host.PostAsync(
            "/tickets:batchUpdate",
            """{"tickets":[{"id":1,"title":"a"},{"id":2,"note":"b"}]}""",
            SupportApp.Ann
        );
        Assert.Equal(["tickets[1].note"], refused.Expect(403).ViolatedFields);
        await host.PostAsync("/tickets:batchUpdate", """{"tickets":[{"id":3,"title":"a"}]}""", SupportApp.Ann)
            .ExpectAsync(404, "NOT_FOUND");
    }

    [Fact]
    public async Task A_hidden_column_is_not_fetched()
    {
        await using var host = await SupportApp.StartAsync(fields: fields =>
            fields.Hide(ticket => ticket.Note).Hide(ticket => ticket.Contact)
        );

        foreach (var path in new[] { "/tickets/1", "/tickets?view=FULL", "/teams/1" })
        {
            var sql = string.Concat(
                await host.Log.SqlOfAsync(() => host.GetAsync(path, SupportApp.Staff).ExpectAsync(200))
            );
            Assert.Contains("Title", sql);
            Assert.DoesNotMatch("Note|Salary", sql);
        }
    }
}
