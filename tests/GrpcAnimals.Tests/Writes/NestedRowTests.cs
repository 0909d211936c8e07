using Grpc.Net.Client;
using GrpcAnimals.Tests.Orders;

namespace GrpcAnimals.Tests;

/// <summary>Rows that are sent inside another, or under its path, are stored or refused and never dropped.</summary>
public class NestedRowTests
{
    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres, Store.GuestMemory)]
    public async Task A_create_under_a_parent_takes_its_id_from_the_path(Store store)
    {
        await using var host = await OrderApp.StartAsync(store, hasRules: false);

        var line = await host.CreateAsync("""{"quantity":5}""", "/orders/1/lines");
        await host.CreateAsync("""{"orderId":1}""", "/orders/1/lines/");
        await host.PostAsync("/orders/1/lines", """{"orderId":2}""").RefusedAsync("orderId");
        await host.PostAsync("/orders/9/lines").ExpectAsync(404, "NOT_FOUND");
        await host.PostAsync("/orders/0/lines").ExpectAsync(404, "NOT_FOUND");

        Assert.Equal(("""{"id":3,"orderId":1,"quantity":5}""", "/api/lines/3"), (line.Text, line.Headers["Location"]));
        Assert.Equal(4, (await host.GetAsync("/orders/1")).Json["lines"]!.AsArray().Count);
    }

    [Fact]
    public async Task Rows_in_an_output_only_field_of_a_create_are_refused_with_the_way_to_open_it()
    {
        await using var host = await OrderApp.StartAsync(hasRules: false);
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var orders = new Orders.V1.OrderService.OrderServiceClient(channel);

        var closed = await host.PostAsync("/buyers", """{"orders":[{"class":"Order"}]}""").RefusedAsync("orders");
        var byId = await host.PostAsync("/orders", """{"class":"Order","buyer":{"id":1}}""").RefusedAsync("buyer");
        await orders
            .CreateBuyerAsync(new() { Buyer = new() { Orders = { new Orders.V1.Order() } } })
            .RefusedAsync(StatusCode.InvalidArgument, "buyer.orders");
        await host.CreateAsync("""{"orders":[]}""", "/buyers");
        await host.CreateAsync("""{"class":"Order","buyerId":1,"buyer":{"id":1}}""", "/orders");

        Assert.EndsWith("dotnet protohierarchy update --writable Buyer.Orders", closed.Message);
        Assert.Equal("buyer is output only. Send buyerId in its place.", byId.Message);
    }

    [Fact]
    public async Task An_update_refuses_a_new_nested_row_and_passes_those_that_were_read()
    {
        await using var host = await OrderApp.StartAsync(hasRules: false);
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var orders = new Orders.V1.OrderService.OrderServiceClient(channel);
        var (text, message) = ((await host.GetAsync("/orders/1")).Text, await orders.GetOrderAsync(new() { Id = 1 }));

        await host.PatchAsync("/orders/1", """{"lines":[{"id":1},{"quantity":3}]}""").RefusedAsync("lines");
        await host.PostAsync("/orders:batchUpdate", """{"orders":[{"id":1,"lines":[{}]}]}""")
            .RefusedAsync("orders[0].lines");
        Assert.Equal(text, (await host.PutAsync("/orders/1", text)).Text);
        Assert.Equal(message, await orders.UpdateOrderAsync(new() { Order = message }));

        message.Lines.Add(new Orders.V1.Line { Quantity = 3 });
        await orders
            .UpdateOrderAsync(new() { Order = message })
            .RefusedAsync(StatusCode.InvalidArgument, "order.lines");
    }
}
