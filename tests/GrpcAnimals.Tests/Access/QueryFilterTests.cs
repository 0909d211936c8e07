using static GrpcAnimals.Tests.Support.SupportApp;

namespace GrpcAnimals.Tests;

/// <summary>The filter of a ticket is that it is the caller's tenant's, and not archived.</summary>
public class QueryFilterTests
{
    [SkippableTheory, GuestStores]
    public async Task A_write_cannot_leave_a_row_with_another_tenant_or_none(Store store)
    {
        await using var host = await StartAsync(store);

        var changed = await host.ChangedByAsync(async () =>
        {
            foreach (
                var values in new[]
                {
                    "\"tenant\":\"south\"",
                    "\"title\":\"stray\"",
                    "\"tenant\":\"south\",\"isArchived\":true",
                }
            )
            {
                var ticket = $$"""{"class":"Idea","code":"new",{{values}}}""";
                await host.PostAsync("/tickets", ticket, Boss).ExpectAsync(403, "PERMISSION_DENIED");
                await host.PostAsync(
                        "/tickets:batchUpsert",
                        $$"""{"tickets":[{"class":"Bug","code":"fine"},{{ticket}}]}""",
                        Boss
                    )
                    .ExpectAsync(403, "PERMISSION_DENIED");
                await host.PostAsync("/teams", $$"""{"tickets":[{{ticket}}]}""", Boss)
                    .ExpectAsync(403, "PERMISSION_DENIED");
            }

            await host.PatchAsync("/tickets/1", """{"tenant":"south"}""", Boss).ExpectAsync(403, "PERMISSION_DENIED");
            await host.PatchAsync("/tickets/1", """{"tenant":null,"isArchived":true}""", Boss)
                .ExpectAsync(403, "PERMISSION_DENIED");
        });

        Assert.Empty(changed);
    }

    [SkippableTheory, GuestStores]
    public async Task An_update_that_hides_a_row_from_all_needs_the_right_to_delete_it(Store store)
    {
        await using var host = await StartAsync(store);

        await host.PatchAsync("/tickets/2", """{"isArchived":true}""", Ann).ExpectAsync(403, "PERMISSION_DENIED");
        await host.PatchAsync("/tickets/1", """{"isArchived":true}""", Ann).ExpectAsync(200);
        await host.PostAsync("/tickets", """{"class":"Idea","isArchived":true}""", Ann).ExpectAsync(201);

        Assert.Equal(["2", "3"], (await host.GetAsync("/tickets", Boss)).Each("id"));
    }
}
