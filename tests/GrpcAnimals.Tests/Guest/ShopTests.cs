using Grpc.Net.Client;
using Microsoft.EntityFrameworkCore;
using Shop;

namespace GrpcAnimals.Tests;

/// <summary>An application that was there first.</summary>
public class ShopTests
{
    private static readonly string[] s_clerk = ["X-Tenant: north", "X-Clerk: till1"];
    private static readonly string[] s_manager = ["X-Tenant: north", "X-Clerk: manager"];

    [Fact]
    public async Task The_old_rows_are_served_as_they_are_and_the_tables_stay_as_they_were()
    {
        await using var host = await StartAsync();
        Task<List<string>> SchemaAsync() =>
            host.UseAsync(
                (ShopContext shop) =>
                    shop.Database.SqlQuery<string>($"SELECT sql AS Value FROM sqlite_schema").ToListAsync()
            );
        var schema = await SchemaAsync();

        var old = await host.GetAsync("/payments/1", s_clerk);
        var created = await host.PostAsync("/payments", """{"class":"Card","amount":"7.5"}""", s_clerk)
            .ExpectAsync(201);

        Assert.Equal(
            """{"class":"Card","id":1,"amount":"19.9","customerId":1,"clerk":"till1","created":"2019-05-06T07:08:09Z","lastDigits":"4242"}""",
            old.Stable()
        );
        Assert.Equal(created.Text, (await host.GetAsync("/payments/4", s_clerk)).Text);
        Assert.Equal(["bakery", "Cafe"], (await host.GetAsync("/customers?orderBy=name", s_clerk)).Each("name"));
        Assert.Equal("""["till1: Added Card"]""", (await host.GetAsync("/audit", s_clerk)).Text);
        Assert.Equal(schema, await SchemaAsync());
        Assert.Equal(3, schema.Count);
    }

    [Fact]
    public async Task The_tenant_and_the_rules_decide_what_each_caller_sees_and_does()
    {
        await using var host = await StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var shop = new Shop.V1.ShopService.ShopServiceClient(channel);
        var clerk = new Metadata { { "x-tenant", "north" }, { "x-clerk", "till1" } };

        Assert.Equal(
            [1],
            (await shop.GetCustomerAsync(new() { Id = 1 }, clerk)).Payments.Select(payment => payment.Id)
        );
        Assert.Equal(["1", "2"], (await host.GetAsync("/payments", s_manager)).Each("id"));
        await shop.GetPaymentAsync(new() { Id = 2 }, clerk).RefusedAsync(StatusCode.NotFound);
        await shop.DeletePaymentAsync(new() { Id = 1 }, clerk).RefusedAsync(StatusCode.PermissionDenied);
        await host.DeleteAsync("/payments/3", s_manager).ExpectAsync(404);
        await host.PatchAsync("/payments/1", """{"amount":"101"}""", s_clerk).ExpectAsync(403);
        await host.PatchAsync("/payments/1", """{"customerId":3}""", s_manager).RefusedAsync("customerId");
        await host.PostAsync("/customers", """{"name":"n","payments":[{"class":"Card","amount":"101"}]}""", s_clerk)
            .ExpectAsync(403);
    }

    [Fact]
    public async Task A_refund_is_made_whole_or_not_at_all()
    {
        await using var host = await StartAsync();
        string[] owner = ["X-Tenant: north", "X-Clerk: till2"];

        await host.PostAsync("/payments/2:refund", "{}", s_clerk).ExpectAsync(404);
        await host.PostAsync("/payments/2:refund", "{}", owner).ExpectAsync(403);
        var refund = await host.PostAsync("/payments/2:refund", "{}", s_manager).ExpectAsync(200);
        await host.PostAsync("/payments/2:refund", "{}", s_manager).ExpectAsync(409);

        Assert.Equal(("Transfer", "-250"), (refund["class"], refund["amount"]));
        Assert.Equal([null, "true", null], (await host.GetAsync("/payments", s_manager)).Each("refunded"));
    }

    [Fact]
    public async Task The_applications_routes_and_answers_stay_its_own()
    {
        await using var host = await StartAsync();

        Assert.Equal("The shop's back office", (await host.GetAsync("/")).Text);
        Assert.Equal("2", (await host.GetAsync("/payments/count", s_clerk)).Text);
        Assert.Equal("", (await host.GetAsync("/nothing").ExpectAsync(404)).Text);
        Assert.Equal("", (await host.PostAsync("/audit").ExpectAsync(405)).Text);
        await host.PutAsync("/payments/1", "{}").ExpectAsync(405, "METHOD_NOT_ALLOWED");
        await host.GetAsync("/openapi.json").ExpectAsync(200);
    }

    [Fact]
    public async Task A_request_id_is_refused_where_none_are_kept()
    {
        await using var host = await StartAsync();

        var refusal = await host.PostAsync("/payments", """{"class":"Card"}""", [.. s_clerk, "Idempotency-Key: k"])
            .RefusedAsync("Idempotency-Key");

        Assert.Contains("UseRequestIds()", refusal.Message);
    }

    internal static Task<SampleHost> StartAsync() =>
        SampleHost.StartAsync(
            (args, database) =>
            {
                var app = ShopApp.Build(args, database);
                ShopApp.RestoreOldDatabase(app);
                return app;
            },
            Store.GuestSqlite,
            options => options.UseSqlite(sqlite => sqlite.ExecutionStrategy(parts => new RetryWhenBusy(parts)))
        );
}
