using GrpcAnimals.Server.Entities;
using Microsoft.EntityFrameworkCore;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Storage;

/// <summary>The model. Each SQL store has a subclass, because EF keeps one set of migrations per context type.</summary>
internal class AnimalsContext(DbContextOptions options) : DbContext(options)
{
    private const string ClassColumn = "Class";

    /// <summary>Lists sort by these, and many rows share each value.</summary>
    private static readonly string[] s_tying =
    [
        ClassColumn,
        nameof(Animal.Age),
        nameof(Animal.ShelterId),
        nameof(Animal.CreateTime),
    ];

    public DbSet<Animal> Animals => Set<Animal>();

    public DbSet<Shelter> Shelters => Set<Shelter>();

    /// <summary>Adds what the options of both SQL stores have, once the provider is chosen.</summary>
    public static DbContextOptionsBuilder WithChanges(DbContextOptionsBuilder options) =>
        options.UseChangeLog().UseRevisions<Animal>().UseRevisions<Shelter>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        MapEntities(modelBuilder);
        modelBuilder.UseProtoHierarchy(this);
    }

    protected static void MapEntities(ModelBuilder modelBuilder)
    {
        var animals = modelBuilder
            .Entity<Animal>()
            .HasSubclasses()
            .HasTimestamps(animal => animal.CreateTime, animal => animal.UpdateTime)
            .HasEtag(animal => animal.Etag)
            .HasSoftDelete(animal => animal.DeleteTime)
            .HasChoice(animal => animal.Status)
            .HasMonitor(animal => animal.StatusChangeTime, animal => animal.Status)
            .HasMonitor(animal => animal.AdoptTime, animal => animal.Status, Status.Adopted)
            .HasSplitText(animal => animal.Description, animal => animal.Excerpt, animal => animal.HasMore);
        animals
            .HasOne(animal => animal.Shelter)
            .WithMany(shelter => shelter.Animals)
            .OnDelete(DeleteBehavior.ClientCascade);
        animals.HasDiscriminator<string>(ClassColumn);
        animals.Property(ClassColumn).HasMaxLength(100);

        // Ties go by ascending id in both directions, so reading one index backwards would not give the other.
        foreach (var column in s_tying)
        {
            animals.HasIndex([column, nameof(Animal.Id)], $"IX_Animals_{column}");
            animals.HasIndex([column, nameof(Animal.Id)], $"IX_Animals_{column}_Descending").IsDescending(true, false);
        }

        // Names tie less, and each insert dirties a random page of their index, so there is one. By name, rows lie
        // all over the table: the further columns let the usual filters fetch only their matches.
        animals.HasIndex(
            [nameof(Animal.Name), nameof(Animal.Id), nameof(Animal.DeleteTime), ClassColumn, nameof(Animal.Age)],
            "IX_Animals_Name"
        );

        // The filter spares these every animal that has no such id. The second serves a search that names no source.
        const string HasExternalId = "\"ExternalId\" IS NOT NULL";
        animals
            .HasIndex(animal => new { animal.ExternalSource, animal.ExternalId })
            .IsUnique()
            .HasFilter(HasExternalId);
        animals.HasIndex(animal => animal.ExternalId).HasFilter(HasExternalId);

        modelBuilder
            .Entity<Shelter>()
            .HasTimestamps(shelter => shelter.CreateTime, shelter => shelter.UpdateTime)
            .HasEtag(shelter => shelter.Etag);
    }
}
