using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Bank;

/// <summary>An application with immutable fields, private members and ASP.NET Core Identity.</summary>
internal static class BankApp
{
    /// <summary>It has the tellers ann and bob. A deposit that owns its branch cannot be reclassified.</summary>
    public static Task<SampleHost> StartAsync(Store store = Store.GuestSqlite, bool ownsBranch = true) =>
        ownsBranch ? StartAsync<BankContext>(store) : StartAsync<ComplexBranch>(store);

    private static async Task<SampleHost> StartAsync<TContext>(Store store)
        where TContext : DbContext
    {
        var app = SampleHost.Compose<TContext>(
            (services, database) =>
                services
                    .AddDbContext<TContext>(database)
                    .AddProtoHierarchy<TContext>()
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
            (TContext context) =>
            {
                context.AddRange(new Teller { Id = "ann", UserName = "Ann" }, new Teller { Id = "bob" });
                return context.SaveChangesAsync();
            }
        );
        return host;
    }

    private class BankContext(DbContextOptions options) : IdentityDbContext<Teller>(options)
    {
        protected override void OnModelCreating(ModelBuilder builder)
        {
            base.OnModelCreating(builder);
            var deposits = builder.Entity<Deposit>();
            MapBranch(deposits);
            deposits.ComplexProperty(deposit => deposit.Cheque);
            deposits.HasOne(deposit => deposit.Backer).WithMany().HasForeignKey(deposit => deposit.GuaranteedBy);
            builder.Entity<Fixed>();
        }

        protected virtual void MapBranch(EntityTypeBuilder<Deposit> deposits) =>
            deposits.OwnsOne(deposit => deposit.OpenedAt);
    }

    private sealed class ComplexBranch(DbContextOptions options) : BankContext(options)
    {
        protected override void MapBranch(EntityTypeBuilder<Deposit> deposits) =>
            deposits.ComplexProperty(deposit => deposit.OpenedAt);
    }
}
