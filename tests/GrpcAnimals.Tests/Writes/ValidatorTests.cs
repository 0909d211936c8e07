using FluentValidation;
using Grpc.Net.Client;
using GrpcAnimals.Tests.Orders;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>An application's own validation, under the names that callers know.</summary>
public class ValidatorTests
{
    [SkippableTheory, GuestStores]
    public async Task Attributes_the_entity_rules_and_validators_are_answered_at_once(Store store)
    {
        await using var host = await OrderApp.StartAsync(store);

        var refusal = await host.PostAsync(
                "/orders",
                """{"class":"Gift","title":"bad","cardText":"x","buyerId":2,"shipTo":{"zipCode":"99"},"lines":[{"quantity":1},{"quantity":0}]}"""
            )
            .RefusedAsync("title", "body", "cardText", "buyerId", "shipTo.zipCode", "lines[1].quantity");
        await host.PostAsync("/orders", """{"class":"Order","title":"far too long"}""").RefusedAsync("title", "lines");

        Assert.Contains("Write more. Start with a capital.", refusal.Text);
        Assert.Single((await host.GetAsync("/orders")).Each("id"));
    }

    [SkippableTheory, GuestStores]
    public async Task Every_write_is_validated_with_the_navigations_that_a_validator_reads(Store store)
    {
        await using var host = await OrderApp.StartAsync(store);

        await host.PatchAsync("/orders/1", """{"title":"new"}""").ExpectAsync(200);
        await host.PatchAsync("/orders/1", """{"buyerId":2}""").RefusedAsync("buyerId");
        await host.PostAsync("/orders/1:reclassify", """{"class":"Gift","cardText":"x"}""").RefusedAsync("cardText");
        await host.PostAsync("/orders/1:reclassify", """{"class":"Gift","cardText":"Hello"}""").ExpectAsync(200);
        await host.PostAsync("/orders:batchUpdate", """{"orders":[{"id":1,"cardText":"x"}]}""")
            .RefusedAsync("orders[0].cardText");
        await host.PostAsync(
                "/orders:batchCreate",
                $$"""{"orders":[{"class":"Order"},{"class":"Gift","cardText":"x",{{OrderApp.WithLine}}}]}"""
            )
            .RefusedAsync("orders[0].lines", "orders[1].cardText");
        await host.PostAsync(
                "/orders:batchCreate",
                $$"""{"orders":[{"class":"Order",{{OrderApp.WithLine}}},{"class":"Order","title":"late",{{OrderApp.WithLine}}}]}"""
            )
            .RefusedAsync("orders[1].title");
        host.Script().Does((Gift gift) => gift.CardText = "x");
        await host.PostAsync("/orders/1:ship").RefusedAsync("cardText");

        Assert.Equal(2, (await host.GetAsync("/orders/1")).Json["lines"]!.AsArray().Count);
    }

    [Fact]
    public async Task A_validator_tells_nothing_of_a_hidden_field_or_a_hidden_row()
    {
        await using var host = await OrderApp.StartAsync();

        var compared = await host.PatchAsync("/orders/1", """{"budget":3}""").RefusedAsync("body");
        var unseen = await host.PatchAsync("/orders/1", """{"buyerId":3}""").RefusedAsync("buyerId");

        Assert.Equal("These values do not go with a field that you may not read.", compared.Message);
        Assert.DoesNotContain("250", compared.Text);
        Assert.EndsWith("does not exist.", unseen.Message);
    }

    [Fact]
    public async Task A_handler_names_properties_of_its_request_or_of_the_entity_on_both_protocols()
    {
        await using var host = await OrderApp.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var orders = new Orders.V1.OrderService.OrderServiceClient(channel);
        static ApiException Wrong(params string[] properties)
        {
            var violations = new FieldViolations();
            Array.ForEach(properties, property => violations.Add(property, "No."));
            return violations.ToException();
        }

        await orders
            .CreateOrderAsync(
                new()
                {
                    Order = new()
                    {
                        Gift = new() { CardText = "x" },
                        Lines = { new Orders.V1.Line() },
                    },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument, "order.lines[0].quantity", "order.gift.card_text");

        host.Script().BeforeCreate = _ =>
            throw Wrong("Name", "Order.ShipTo.ZipCode", "CardText", "Lines[3].Quantity", "");
        await host.PostAsync("/orders", """{"class":"Order"}""")
            .RefusedAsync("title", "shipTo.zipCode", "cardText", "lines[3].quantity", "body");
        await orders
            .CreateOrderAsync(new() { Order = new() })
            .RefusedAsync(
                StatusCode.InvalidArgument,
                "order.title",
                "order.ship_to.zip_code",
                "order.gift.card_text",
                "order.lines[3].quantity",
                "order"
            );

        host.Script().Does((Order _) => throw Wrong("ParcelNote", "Buyer"));
        await host.PostAsync("/orders/1:ship").RefusedAsync("parcelNote", "buyerId");
        await orders
            .ShipOrderAsync(new() { Id = 1 })
            .RefusedAsync(StatusCode.InvalidArgument, "parcel_note", "buyer_id");

        var validator = new InlineValidator<Orders.V1.OrderRequest>();
        validator.RuleFor(request => request.Order.Title).NotEmpty();
        host.Script().BeforeCreate = validator.ValidateAndThrow;
        await host.PostAsync("/orders", """{"class":"Order"}""").RefusedAsync("title");
    }

    [Fact]
    public async Task Start_up_stops_if_no_validator_is_registered()
    {
        var build = SampleHost.Compose<People.PeopleContext>(
            (services, database) =>
                services
                    .AddDbContext<People.PeopleContext>(database)
                    .AddProtoHierarchy<People.PeopleContext>()
                    .AddResource<People.V1.Person, People.Person>()
                    .AddAllResources("people.v1")
                    .UseFluentValidation(),
            app => app.MapHierarchyServices().AllowAnonymous()
        );

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(build, Store.GuestMemory)
        );

        Assert.Contains("AddValidatorsFromAssemblyContaining", error.Message);
    }
}
