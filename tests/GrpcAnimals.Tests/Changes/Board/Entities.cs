using Microsoft.EntityFrameworkCore;
using ModelUtils;

namespace GrpcAnimals.Tests.Board;

internal sealed class BoardContext(DbContextOptions options, Support.Visitor visitor) : DbContext(options)
{
    public DbSet<Card> Cards => Set<Card>();

    private string? Tenant => visitor.Tenant;

    public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
    {
        foreach (var entry in ChangeTracker.Entries<Card>().Where(entry => entry.State == EntityState.Added))
        {
            entry.Entity.Tenant ??= Tenant;
        }

        return base.SaveChangesAsync(cancellationToken);
    }

    /// <summary>It must not reach the package's own tables.</summary>
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<string>().HaveMaxLength(40);

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var cards = modelBuilder.Entity<Card>().HasSubclasses().HasQueryFilter(card => card.Tenant == Tenant);
        cards.OwnsOne(card => card.Place);
        cards.OwnsMany(card => card.Checks, checks => checks.HasKey("Id"));
        cards.ComplexProperty(card => card.Size);
        cards.Property(card => card.Cipher).HasConversion(text => Reversed(text!), stored => Reversed(stored));
        cards.Property(card => card.Words).HasMaxLength(200);
        cards.HasMany(card => card.Tags).WithMany();
        modelBuilder
            .Entity<Lane>()
            .HasOne<Wall>()
            .WithMany()
            .HasForeignKey(lane => lane.WallId)
            .OnDelete(DeleteBehavior.Cascade);
        modelBuilder.Entity<Share>();
        modelBuilder.Entity<Manager>();
    }

    private static string Reversed(string text) => string.Concat(text.Reverse());
}

internal abstract class Card
{
    private string? _account;

    public int Id { get; set; }
    public string? Tenant { get; set; }
    public string? Title { get; set; }
    public string? Owner { get; set; }
    public int? Points { get; set; }
    public string? Note { get; set; }
    public long? Budget { get; set; }
    public string? Cipher { get; set; }
    public string? ApiKey { get; set; }
    public string? Account
    {
        get => _account is null ? null : $"**{_account[^1]}";
        set => _account = value;
    }
    public byte[]? Photo { get; set; }
    public List<string>? Words { get; set; }
    public Place? Place { get; set; }
    public Size Size { get; set; } = new();
    public List<Check> Checks { get; } = [];
    public int? LaneId { get; set; }
    public Lane? Lane { get; set; }
    public List<Tag> Tags { get; } = [];
    public DateTime? DueTime { get; set; }
}

internal sealed class Chore : Card
{
    public string? Room { get; set; }
}

internal sealed class Defect : Card
{
    public string? Trace { get; set; }
}

internal sealed class Place
{
    public string City { get; set; } = "";
    public string? Door { get; set; }
}

internal sealed class Size
{
    public int Width { get; set; }
}

internal sealed class Check
{
    public string? Text { get; set; }
}

/// <summary>All tenants have the same lanes, and no rule.</summary>
internal sealed class Lane
{
    public int Id { get; set; }
    public string? Name { get; set; }
    public int? WallId { get; set; }
}

internal sealed class Wall
{
    public int Id { get; set; }
}

internal sealed class Tag
{
    public int Id { get; set; }
    public string? Name { get; set; }
}

/// <summary>It lets one user see the cards of another.</summary>
internal sealed class Share
{
    public int Id { get; set; }
    public string? Owner { get; set; }
    public string? With { get; set; }
}

/// <summary>A user who sees all fields.</summary>
internal sealed class Manager
{
    public int Id { get; set; }
    public string? Name { get; set; }
}
