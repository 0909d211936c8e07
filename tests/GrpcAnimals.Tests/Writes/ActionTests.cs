using Grpc.Net.Client;
using GrpcAnimals.Tests.Orders;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>A team's own methods, through <c>ChangeAsync</c>.</summary>
public class ActionTests
{
    [SkippableTheory, Stores]
    public async Task Actions_at_once_each_count_and_find_the_navigations_that_they_read(Store store)
    {
        await using var host = await OrderApp.StartAsync(store, hasRules: store.IsGuest());

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(_ => host.PostAsync("/orders/1:ship").ExpectAsync(200))
        );

        Assert.Equal(
            Enumerable.Range(1, 8).Select(count => $"{count}"),
            answers.Select(answer => answer["shipments"]).Order()
        );
        Assert.Equal(answers.MaxBy(answer => answer["shipments"])!.Text, (await host.GetAsync("/orders/1")).Text);
    }

    [Fact]
    public async Task It_finds_the_navigations_that_a_service_or_a_delegate_reads()
    {
        await using var host = await OrderApp.StartAsync(hasRules: false);
        IPricer[] pricers = [new Pricer()];
        Func<Order, int> count = order => order.Lines.Count;

        host.Script().Does((Order order) => order.Budget = pricers[0].PriceOf(order));
        Assert.Equal("30", (await host.PostAsync("/orders/1:ship").ExpectAsync(200))["budget"]);

        host.Script().Does((Order order) => order.Budget = count(order));
        Assert.Equal("2", (await host.PostAsync("/orders/1:ship").ExpectAsync(200))["budget"]);
    }

    [Fact]
    public async Task The_etag_and_the_request_id_hold_over_grpc()
    {
        await using var host = await OrderApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var orders = new Orders.V1.OrderService.OrderServiceClient(channel);
        var request = new Orders.V1.ActRequest
        {
            Id = 1,
            RequestId = "a",
            Etag = (await orders.GetOrderAsync(new() { Id = 1 })).Etag,
        };

        var shipped = await orders.ShipOrderAsync(request);

        Assert.Equal(shipped, await orders.ShipOrderAsync(request));
        await orders.HoldOrderAsync(request).RefusedAsync(StatusCode.InvalidArgument, "request_id");
        await orders.ShipOrderAsync(new() { Id = 1, Etag = request.Etag }).RefusedAsync(StatusCode.Aborted);
        await orders.ShipOrderAsync(new() { Id = 9 }).RefusedAsync(StatusCode.NotFound);
        Assert.Equal(["Update 0 1"], host.Script().Committed);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task What_it_adds_to_the_context_is_saved_with_it_and_moves_the_etag(Store store)
    {
        await using var host = await OrderApp.StartAsync(store, hasRules: false);
        host.Script().Act = (orders, request, context) =>
            orders.ChangeAsync(request, context, async (Order order) =>
                await context
                    .GetHttpContext()
                    .RequestServices.GetRequiredService<DbContext>()
                    .AddAsync(new Line { OrderId = order.Id, Quantity = 7 })
            );
        var before = await host.GetAsync("/orders/1");

        var after = await host.PostAsync("/orders/1:ship").ExpectAsync(200);

        Assert.Equal(7, (int)after.Json["lines"]![2]!["quantity"]!);
        Assert.NotEqual(before["etag"], after["etag"]);
    }

    [SkippableTheory, GuestStores]
    public async Task A_refused_action_stores_nothing_even_if_it_has_saved(Store store)
    {
        await using var host = await OrderApp.StartAsync(store);
        var (script, before) = (host.Script(), (await host.GetAsync("/orders/1")).Text);
        script.Act = (orders, request, context) => orders.ChangeAsync(request, context, async (Order order) =>
            {
                order.Name = "denied";
                await context.GetHttpContext().RequestServices.GetRequiredService<DbContext>().SaveChangesAsync();
            });
        await host.PostAsync("/orders/1:ship").ExpectAsync(403);

        script.Does((Order order) => (order.Name, order.Address) = ("far too long", new() { ZipCode = "123456" }));
        await host.PostAsync("/orders/1:ship").RefusedAsync("title", "shipTo.zipCode");

        script.Does((Order order) => order.OurCost += 1000);
        Assert.DoesNotContain("250", (await host.PostAsync("/orders/1:ship").RefusedAsync("body")).Text);

        script.Does((Order order) => order.Name = "late");
        await host.PostAsync("/orders/1:ship").RefusedAsync("title");

        script.Does((Gift gift) => gift.CardText = "Hello");
        var other = await host.PostAsync("/orders/1:ship").ExpectAsync(400, "INVALID_STATE");

        Assert.Equal("This is only for a Gift, and order 1 is an Order.", other.Message);
        Assert.Equal(before, (await host.GetAsync("/orders/1")).Text);
        Assert.Empty(script.Committed);
    }

    [Fact]
    public async Task An_id_that_it_sets_must_be_that_of_a_row_which_the_caller_sees()
    {
        await using var host = await OrderApp.StartAsync();
        host.Script().Act = (orders, request, context) => orders.ChangeAsync(request, context, (Order order) =>
            {
                context
                    .GetHttpContext()
                    .RequestServices.GetRequiredService<DbContext>()
                    .Entry(order)
                    .Property("BuyerId")
                    .CurrentValue = request.ParcelNote.Length;
            });

        var (hidden, missing) = (
            await host.PostAsync("/orders/1:ship", """{"parcelNote":"abc"}""").RefusedAsync("buyerId"),
            await host.PostAsync("/orders/1:ship", """{"parcelNote":"abcd"}""").RefusedAsync("buyerId")
        );

        Assert.Equal(missing.Message.Replace('4', '3'), hidden.Message);
    }

    [Fact]
    public async Task A_wrong_use_is_a_fault_whose_log_has_the_remedy()
    {
        await using var host = await OrderApp.StartAsync();
        var script = host.Script();

        script.Does((Line line) => line.Quantity++);
        await host.PostAsync("/orders/1:ship").ExpectAsync(500);
        script.Act = (orders, _, context) =>
            orders.ChangeAsync(new Orders.V1.ListRequest(), context, (Order order) => order.Ship());
        await host.PostAsync("/orders/1:ship").ExpectAsync(500);
        script.Act = (orders, request, context) =>
            orders.ChangeAsync(request, context, (Order order) =>
                context.GetHttpContext().RequestServices.GetRequiredService<DbContext>().Remove(order)
            );
        await host.PostAsync("/orders/1:ship").ExpectAsync(500);

        await host.GetAsync("/orders/1").ExpectAsync(200);
        Assert.Matches(
            "(?s)takes Order or one of its subclasses, not Line.*needs a field id.*Call DeleteAsync",
            string.Concat(host.Log.TakeErrors())
        );
    }

    private interface IPricer
    {
        int PriceOf(Order order);
    }

    private sealed class Pricer : IPricer
    {
        int IPricer.PriceOf(Order order) => order.Lines.Sum(line => 10 * line.Quantity);
    }
}
