using System.ComponentModel.DataAnnotations;

namespace GrpcAnimals.Benchmarks;

/// <summary>The rivals' model of the same table.</summary>
public class Animal
{
    public long Id { get; set; }
    public string? Name { get; set; }
    public int? Age { get; set; }
    public long? ShelterId { get; set; }
    public string Status { get; set; } = "Available";
    public string? Description { get; set; }
    public string? Excerpt { get; set; }
    public bool? HasMore { get; set; }
    public DateTime? ListStartTime { get; set; }
    public DateTime? ListEndTime { get; set; }
    public DateTime? StatusChangeTime { get; set; }
    public DateTime? AdoptTime { get; set; }
    public string? ExternalId { get; set; }
    public DateTime CreateTime { get; set; }
    public DateTime UpdateTime { get; set; }
    public DateTime? DeleteTime { get; set; }

    [MaxLength(32)]
    public string? Etag { get; set; }

    public Animal Stamp()
    {
        (UpdateTime, Etag) = (DateTime.UtcNow, Random.Shared.GetHexString(12));
        (CreateTime, StatusChangeTime) = Id == 0 ? (UpdateTime, UpdateTime) : (CreateTime, StatusChangeTime);
        return this;
    }
}

public class Bird : Animal
{
    public string? Wing { get; set; }
}

public class Dog : Animal
{
    public string? Tail { get; set; }
}

public class RivalContext(DbContextOptions<RivalContext> options) : DbContext(options)
{
    public DbSet<Animal> Animals => Set<Animal>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var animals = modelBuilder.Entity<Animal>().HasQueryFilter(animal => animal.DeleteTime == null);
        animals.HasDiscriminator<string>("Class").HasValue<Bird>("Bird").HasValue<Dog>("Dog");
        foreach (
            var time in animals
                .Metadata.GetProperties()
                .Where(property => Database.IsSqlite() && property.Name.EndsWith("Time", StringComparison.Ordinal))
        )
        {
            time.SetValueConverter(
                new Microsoft.EntityFrameworkCore.Storage.ValueConversion.ValueConverter<DateTime, long>(
                    value => (value - DateTime.UnixEpoch).Ticks / 10,
                    micros => DateTime.UnixEpoch.AddTicks(micros * 10)
                )
            );
        }
    }
}
