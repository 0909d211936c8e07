using System.Text.Json;
using Microsoft.EntityFrameworkCore;

namespace Shop;

public class ShopContext(DbContextOptions<ShopContext> options, Visitor visitor) : DbContext(options)
{
    private readonly string _tenant = visitor.Tenant;

    public DbSet<Customer> Customers => Set<Customer>();

    public DbSet<Payment> Payments => Set<Payment>();

    public DbSet<AuditEntry> Audit => Set<AuditEntry>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Customer>().ToTable("customers").HasQueryFilter(customer => customer.Tenant == _tenant);
        modelBuilder.Entity<AuditEntry>().ToTable("audit").HasQueryFilter(entry => entry.Tenant == _tenant);
        modelBuilder
            .Entity<Payment>()
            .ToTable("payments")
            .HasQueryFilter(payment => payment.Tenant == _tenant)
            .HasDiscriminator<string>("Method")
            .HasValue<Card>("C")
            .HasValue<Transfer>("T");
        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(type => type.GetDeclaredProperties()))
        {
            property.SetColumnName(JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name));
        }
    }
}
