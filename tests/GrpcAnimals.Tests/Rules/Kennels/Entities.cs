using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Kennels;

internal class OpenContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder
            .Entity<Animal>()
            .HasSubclasses()
            .HasEtag(animal => animal.Etag)
            .HasSoftDelete(animal => animal.DeleteTime);
        modelBuilder
            .Entity<Animal>()
            .HasOne(animal => animal.Shelter)
            .WithMany(shelter => shelter.Animals)
            .OnDelete(DeleteBehavior.ClientCascade);
        modelBuilder.Entity<Animal>().HasIndex(animal => animal.ExternalId).IsUnique();
        modelBuilder.Entity<Shelter>().HasEtag(shelter => shelter.Etag);
        modelBuilder.Entity<Grant>().HasSoftDelete(grant => grant.Revoked);
        modelBuilder.UseRequestIds();
    }
}

internal sealed class ConstructorContext(DbContextOptions options, IHttpContextAccessor http) : OpenContext(options)
{
    private readonly string? _tenant = KennelApp.TenantOf(http);

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<Animal>().HasQueryFilter("Tenant", animal => animal.Owner == _tenant);
        modelBuilder.Entity<Shelter>().HasQueryFilter("Tenant", shelter => shelter.Owner == _tenant);
    }
}

internal sealed class AmbientContext(DbContextOptions options) : OpenContext(options)
{
    private readonly HttpContextAccessor _http = new();

    private string? Tenant => KennelApp.TenantOf(_http);

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<Animal>().HasQueryFilter("Tenant", animal => Tenant == null || animal.Owner == Tenant);
        modelBuilder.Entity<Shelter>().HasQueryFilter("Tenant", shelter => Tenant == null || shelter.Owner == Tenant);
    }
}

internal abstract class Owned
{
    public long Id { get; private set; }
    public string? Owner { get; set; }

    [MaxLength(200)]
    public string? Name { get; set; }
    public DateTime? CreateTime { get; set; }
    public DateTime? UpdateTime { get; set; }
    public string Etag { get; private set; } = "";
}

internal sealed class Shelter : Owned
{
    public List<Animal> Animals { get; } = [];
}

internal abstract class Animal : Owned
{
    public int? Age { get; set; }
    public long? ShelterId { get; set; }
    public Shelter? Shelter { get; set; }
    public AnimalStage Status { get; set; }
    public string? Description { get; set; }
    public string? Excerpt { get; set; }
    public bool? HasMore { get; set; }
    public DateTime? ListStartTime { get; set; }
    public DateTime? ListEndTime { get; set; }
    public DateTime? StatusChangeTime { get; set; }
    public DateTime? AdoptTime { get; set; }

    [MaxLength(200)]
    public string? ExternalId { get; set; }
    public string ExternalSource { get; set; } = "";
    public DateTime? DeleteTime { get; set; }
}

internal sealed class Bird : Animal
{
    public string? Wing { get; set; }
}

internal sealed class Dog : Animal
{
    public string? Tail { get; set; }
}

internal enum AnimalStage
{
    Available,
    Reserved,
    Adopted,
}

/// <summary>Leave for a tenant to see an animal. It is not served.</summary>
internal sealed class Grant
{
    public int Id { get; set; }
    public long AnimalId { get; set; }
    public string? Tenant { get; set; }
    public DateTime? Revoked { get; set; }
}
