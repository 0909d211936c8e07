using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Bank;

/// <summary>An application with immutable fields, private members and ASP.NET Core Identity.</summary>
internal static class BankApp
{
    /// <summary>It has the tellers ann and bob.</summary>
    public static async Task<SampleHost> StartAsync(Store store = Store.GuestSqlite)
    {
        var app = SampleHost.Compose<BankContext>(
            (services, database) =>
                services
                    .AddDbContext<BankContext>(database)
                    .AddProtoHierarchy<BankContext>()
                    .AddResource<V1.Deposit, Deposit>()
                    .AddResource<V1.Teller, Teller>(),
            built =>
            {
                built.MapHierarchyServices().AllowAnonymous();
                built.MapHierarchyBrowser();
            }
        );
        var host = await SampleHost.StartAsync(app, store);
        await host.UseAsync(
            (BankContext context) =>
            {
                context.AddRange(new Teller { Id = "ann", UserName = "Ann" }, new Teller { Id = "bob" });
                return context.SaveChangesAsync();
            }
        );
        return host;
    }

    private sealed class BankContext(DbContextOptions options) : IdentityDbContext<Teller>(options)
    {
        protected override void OnModelCreating(ModelBuilder builder)
        {
            base.OnModelCreating(builder);
            var deposits = builder.Entity<Deposit>();
            deposits.OwnsOne(deposit => deposit.OpenedAt);
            deposits.ComplexProperty(deposit => deposit.Cheque);
            deposits.HasOne(deposit => deposit.Backer).WithMany().HasForeignKey(deposit => deposit.GuaranteedBy);
            builder.Entity<Fixed>();
        }
    }
}
