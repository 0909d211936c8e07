using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Benchmarks.Payments;

/// <summary>A context as products have it: with a tenant's query filter, and an override that stamps rows.</summary>
internal sealed class PaymentsContext(DbContextOptions options, Clerk clerk) : DbContext(options)
{
    public DbSet<Payment> Payments => Set<Payment>();

    public DbSet<Payer> Payers => Set<Payer>();

    private int TenantId => clerk.TenantId;

    public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
    {
        foreach (var entry in ChangeTracker.Entries<Payment>().Where(entry => entry.State != EntityState.Unchanged))
        {
            var (payment, now) = (entry.Entity, DateTime.UtcNow);
            (payment.TenantId, payment.UpdateTime) = (
                TenantId,
                now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMicrosecond))
            );
            payment.Clerk ??= clerk.Name;
        }

        return base.SaveChangesAsync(cancellationToken);
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Payer>().HasQueryFilter(payer => payer.TenantId == TenantId);
        modelBuilder
            .Entity<Payment>()
            .HasQueryFilter(payment => payment.TenantId == TenantId)
            .Property(payment => payment.Amount)
            .HasPrecision(18, 2);
        modelBuilder.Entity<Card>();
        modelBuilder.Entity<Transfer>();
    }
}

/// <summary>Who calls, as a header says.</summary>
internal sealed class Clerk(IHttpContextAccessor http)
{
    private readonly string[] _words = http.HttpContext?.Request.Headers["X-Clerk"].ToString().Split(' ') ?? [];

    public int TenantId => _words is [var tenant, _, ..] ? int.Parse(tenant, null) : 0;

    public string? Name => _words.ElementAtOrDefault(1);

    public bool IsManager => _words is [_, _, "manager"];
}

internal abstract class Payment
{
    public int Id { get; set; }
    public int TenantId { get; set; }
    public decimal Amount { get; set; }
    public string? Reference { get; set; }
    public bool IsDraft { get; set; }
    public string? Clerk { get; set; }
    public string? Note { get; set; }
    public int PayerId { get; set; }
    public Payer Payer { get; set; } = null!;
    public DateTime UpdateTime { get; set; }
}

internal sealed class Card : Payment
{
    public string? Brand { get; set; }
}

internal sealed class Transfer : Payment
{
    public string? Iban { get; set; }
}

internal sealed class Payer
{
    public int Id { get; set; }
    public int TenantId { get; set; }

    [MaxLength(200)]
    public string? Name { get; set; }

    [MaxLength(320)]
    public string? Email { get; set; }
}
