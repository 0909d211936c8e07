using GrpcAnimals.Tests.Support;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>What /browse is told: nothing that its caller could not use, or may not see.</summary>
public class PageModelTests
{
    [Fact]
    public async Task A_caller_is_told_only_of_the_actions_fields_and_related_rows_that_it_may_have()
    {
        await using var host = await SupportApp.StartAsync();
        async Task<JsonNode> TicketsAsync(string caller) =>
            ResourceIn(await host.GetAsync("/browse/model.json", caller), "tickets");
        Task<Answer> AskAsync(string resource, string ids, params string[] caller) =>
            host.PostAsync($"/browse/effects.json?resource={resource}", ids, caller);
        async Task<string[]> EffectsAsync(string resource, int id, string caller) =>
            [
                .. (await AskAsync(resource, $"[\"{id}\"]", caller).ExpectAsync(200))
                    .Json.AsArray()
                    .Select(effect => $"{effect!["rows"]} {effect["outcome"]}"),
            ];

        var (anns, bosses) = (await TicketsAsync(SupportApp.Ann), await TicketsAsync(SupportApp.Boss));

        // A bug would lose its hidden trace, and agents are for the staff.
        Assert.Equal(
            ["", "", "Bug"],
            anns["classes"]!.AsArray().Select(type => string.Concat(type!["becomes"]!.AsArray()))
        );
        Assert.Equal(
            (null, true),
            ((bool?)FieldIn(anns, "assigneeId")["isWritable"], (bool?)FieldIn(bosses, "assigneeId")["isWritable"])
        );
        Assert.Equal(
            [
                "Get",
                "List",
                "Create",
                "Update",
                "Delete",
                "Reclassify",
                "Undelete",
                "BatchUpdate",
                "Aggregate",
                "BatchDelete",
            ],
            KindsIn(anns)
        );

        Assert.Equal(
            ["2 tickets would be deleted and lose their teamId"],
            await EffectsAsync("teams", 1, SupportApp.Ann)
        );
        Assert.Equal(
            ["3 tickets would be deleted and lose their teamId"],
            await EffectsAsync("teams", 1, SupportApp.Boss)
        );
        Assert.Empty(await EffectsAsync("teams", 2, SupportApp.Ann));
        Assert.Equal(["2 tickets would lose a link in labelIds"], await EffectsAsync("labels", 1, SupportApp.Staff));
        await host.DeleteAsync("/tickets/1", SupportApp.Ann).ExpectAsync(204);
        Assert.Equal(
            ["2 tickets would be deleted and lose their escalationId", "1 deleted ticket would lose its escalationId"],
            await EffectsAsync("teams", 2, SupportApp.Boss)
        );
        await AskAsync("teams", """["1"]""").ExpectAsync(401);
        foreach (
            var (resource, ids) in new[]
            {
                ("tickets", """["1","3"]"""),
                ("labels", """["1"]"""),
                ("agents", """["1"]"""),
                ("teams", """["x"]"""),
            }
        )
        {
            await AskAsync(resource, ids, SupportApp.Ann).ExpectAsync(404);
        }

        foreach (
            var wrong in new[] { "{}", "[1]", "[null]", $"[{string.Join(',', Enumerable.Repeat("\"1\"", 1001))}]" }
        )
        {
            await AskAsync("teams", wrong, SupportApp.Ann).RefusedAsync("ids");
        }
    }

    [Fact]
    public async Task A_route_that_the_application_takes_is_not_offered_and_what_may_be_hidden_is_not_taken_for_false()
    {
        var build = SampleHost.Compose<Shop.ShopContext>(
            (services, database) =>
                services
                    .AddHttpContextAccessor()
                    .AddScoped<Shop.Visitor>()
                    .AddDbContext<Shop.ShopContext>(database)
                    .AddProtoHierarchy<Shop.ShopContext>()
                    .AddResource<Shop.V1.Customer, Shop.Customer>(customers =>
                        customers.Exclude(customer => customer.Tenant)
                    )
                    .AddResource<Shop.V1.Payment, Shop.Payment>(payments =>
                        payments.Exclude(payment => payment.Tenant).Rules<HidesLargeRefunds>()
                    ),
            app =>
            {
                app.MapHierarchyServices().AllowAnonymous();
                app.MapHierarchyBrowser();
                app.MapDelete("/payments/{number}", () => "theirs");
            }
        );
        await using var host = await SampleHost.StartAsync(build, Store.GuestMemory);
        await host.CreateAsync("""{"class":"Card","amount":1}""", "/payments");

        var all = ResourceIn(await host.GetAsync("/browse/model.json"), "payments");
        var small = ResourceIn(await host.GetAsync("/browse/model.json?resource=payments&id=1"), "payments");

        Assert.Equal(["Create", "Get", "List", "Update"], KindsIn(all));
        Assert.Equal(
            (null, false),
            ((bool?)FieldIn(all, "refunded")["zero"], (bool?)FieldIn(small, "refunded")["zero"])
        );
    }

    private static JsonNode FieldIn(JsonNode resource, string name) =>
        resource["classes"]![0]!["fields"]!.AsArray().Single(field => (string?)field!["name"] == name)!;

    private static JsonNode ResourceIn(Answer model, string key) =>
        model.Expect(200).Json["resources"]!.AsArray().Single(resource => (string?)resource!["key"] == key)!;

    private static IEnumerable<string?> KindsIn(JsonNode resource) =>
        resource["routes"]!.AsArray().Select(route => (string?)route!["kind"]).Distinct();

    private sealed class HidesLargeRefunds : ResourceRules<Shop.Payment>
    {
        public override void Limit(FieldAccess<Shop.Payment> fields) =>
            fields.Hide(payment => payment.Refunded, unless: payment => payment.Amount < 100);
    }
}
