using System.Collections.Concurrent;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Orders;

/// <summary>What a test has the handlers do, and what the rules were told.</summary>
internal sealed class Script
{
    public Func<Resource<V1.Order>, V1.ActRequest, ServerCallContext, Task<V1.Order>> Act { get; set; } =
        (orders, request, context) => orders.ChangeAsync(request, context, (Order order) => order.Ship());

    public Action<V1.OrderRequest>? BeforeCreate { get; set; }

    public ConcurrentQueue<string> Committed { get; } = [];

    public void Does<TEntity>(Action<TEntity> change)
        where TEntity : class => Act = (orders, request, context) => orders.ChangeAsync(request, context, change);
}

internal sealed class OrderHandlers(Resource<V1.Order> orders, Script script) : V1.OrderService.OrderServiceBase
{
    public override Task<V1.Order> ShipOrder(V1.ActRequest request, ServerCallContext context) =>
        script.Act(orders, request, context);

    public override Task<V1.Order> HoldOrder(V1.ActRequest request, ServerCallContext context) =>
        script.Act(orders, request, context);

    public override Task<V1.Order> CreateOrder(V1.OrderRequest request, ServerCallContext context)
    {
        script.BeforeCreate?.Invoke(request);
        return orders.CreateAsync(request, context);
    }
}
