using System.Linq.Expressions;
using FluentValidation;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests.Orders;

/// <summary>Orders with actions and validators. Order 1 has two lines and the buyer 1. Buyer 2 is barred, and 3 is another's.</summary>
internal static class OrderApp
{
    public const string WithLine = """ "lines":[{"quantity":1}] """;

    public static async Task<SampleHost> StartAsync(Store store = Store.GuestSqlite, bool hasRules = true)
    {
        var host = await SampleHost.StartAsync(
            SampleHost.Compose<OrderContext>(
                (services, database) =>
                {
                    var hierarchy = services
                        .AddSingleton<Script>()
                        .AddSingleton(new Address { ZipCode = "99" })
                        .AddDbContext<OrderContext>(database, optionsLifetime: ServiceLifetime.Singleton)
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<OrderContext>())
                        .AddProtoHierarchy<OrderContext>()
                        .AddResource<V1.Order, Order>(orders =>
                        {
                            orders
                                .Rename(order => order.Name, "title")
                                .Rename(order => order.Address, "ship_to")
                                .Etag(order => order.Version);
                            _ = hasRules ? orders.Rules<OrderRules>() : orders;
                        })
                        .AddResource<V1.Line, Line>()
                        .AddResource<V1.Buyer, Buyer>(buyers => _ = hasRules ? buyers.Rules<BuyerRules>() : buyers);
                    _ = store switch
                    {
                        Store.Sqlite => hierarchy.UseSqliteShortcuts(),
                        Store.Postgres => hierarchy.UsePostgresShortcuts(),
                        _ => hierarchy,
                    };
                    if (hasRules)
                    {
                        services
                            .AddScoped<IValidator<Order>, OrderValidator>()
                            .AddScoped<IValidator<Gift>, GiftValidator>();
                        hierarchy.UseFluentValidation();
                    }
                },
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser();
                }
            ),
            store
        );
        await host.UseAsync(
            async (DbContext context) =>
            {
                Buyer[] buyers = [new(), new() { IsBarred = true }, new() { IsBarred = true, IsOurs = false }];
                var order = new Order
                {
                    Name = "first",
                    OurCost = 250,
                    Buyer = buyers[0],
                    Lines =
                    {
                        new() { Quantity = 1 },
                        new() { Quantity = 2 },
                    },
                };
                foreach (var row in buyers.Append<object>(order))
                {
                    context.Add(row);
                    await context.SaveChangesAsync();
                }

                return true;
            }
        );
        return host;
    }

    public static Script Script(this SampleHost host) => host.App.Services.GetRequiredService<Script>();

    private sealed class OrderValidator : AbstractValidator<Order>
    {
        public OrderValidator()
        {
            RuleFor(order => order.Lines).NotEmpty();
            RuleForEach(order => order.Lines).ChildRules(line => line.RuleFor(own => own.Quantity).GreaterThan(0));
            RuleFor(order => order.Buyer).Must(buyer => buyer?.IsBarred != true).WithMessage("This buyer is barred.");
            RuleFor(order => order.Budget).GreaterThan(order => order.OurCost).When(order => order.OurCost is not null);
        }
    }

    private sealed class GiftValidator : AbstractValidator<Gift>
    {
        public GiftValidator() =>
            RuleFor(gift => gift.CardText)
                .MinimumLength(3)
                .WithMessage("Write more.")
                .Matches("^[A-Z]")
                .WithMessage("Start with a capital.");
    }

    private sealed class BuyerRules : ResourceRules<Buyer>
    {
        public override Expression<Func<Buyer, bool>> Visible => buyer => buyer.IsOurs;
    }

    private sealed class OrderRules(Script script) : ResourceRules<Order>
    {
        public override void Limit(FieldAccess<Order> fields) => fields.Hide(order => order.OurCost);

        public override Task ValidateAsync(
            RowChange<Order> change,
            FieldViolations violations,
            CancellationToken cancellationToken
        )
        {
            if (change.Row.Name == "bad")
            {
                violations.Add(nameof(Order.Name), "That name is taken.");
                violations.Add("Unserved", "This has no field.");
            }

            return Task.CompletedTask;
        }

        public override Task<bool> MayWriteAsync(WriteKind kind, Order row, CancellationToken cancellationToken) =>
            Task.FromResult(row.Name != "denied");

        public override Task BeforeSaveAsync(RowChange<Order> change, CancellationToken cancellationToken)
        {
            var violations = new FieldViolations();
            violations.Add(nameof(Order.Name), "It is too late.");
            return change.Row.Name == "late" ? throw violations.ToException() : Task.CompletedTask;
        }

        public override Task AfterCommitAsync(RowChange<Order> change)
        {
            script.Committed.Enqueue($"{change.Kind} {change.Before?.Shipments} {change.Row.Shipments}");
            return Task.CompletedTask;
        }
    }
}
