using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace Shop;

public static class ShopApp
{
    public static WebApplication Build(string[] args, Action<DbContextOptionsBuilder> database)
    {
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddControllers().AddApplicationPart(typeof(ShopApp).Assembly);
        builder.Services.AddHttpContextAccessor().AddScoped<Visitor>().AddScoped<Auditor>();
        builder.Services.AddDbContext<ShopContext>(
            (scope, options) => database(options.AddInterceptors(scope.GetRequiredService<Auditor>()))
        );

        builder
            .Services.AddProtoHierarchy<ShopContext>()
            .TimesAreIn(TimeZoneInfo.Utc)
            .AddResource<V1.Customer, Customer>(customers =>
                customers.Exclude(customer => customer.Tenant).Rules<CustomerRules>()
            )
            .AddResource<V1.Payment, Payment>(payments =>
                payments.Exclude(payment => payment.Tenant).Rules<PaymentRules>()
            );

        var app = builder.Build();
        app.MapControllers();

        app.MapHierarchyServices().AllowAnonymous();
        app.MapProtoHierarchy();
        app.MapHierarchyBrowser();
        return app;
    }

    /// <summary>Stands in for the SQLite file that the shop has had for years.</summary>
    public static void RestoreOldDatabase(WebApplication app)
    {
        using var scope = app.Services.CreateScope();
        var database = scope.ServiceProvider.GetRequiredService<ShopContext>().Database;
        if (!database.CanConnect())
        {
            using var script = new StreamReader(typeof(ShopApp).Assembly.GetManifestResourceStream("shop.sql")!);
            database.ExecuteSqlRaw(script.ReadToEnd());
        }
    }
}
