using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Awkward;

internal abstract class Animal
{
    public long Id { get; set; }
    public string? Name { get; set; }
    public int? Age { get; set; }
    public long? ShelterId { get; set; }

    /// <summary>It has a key of its own, so that <see cref="ShelterId"/> can be any number.</summary>
    [ForeignKey(nameof(HomeId))]
    public Shelter? Shelter { get; set; }

    public long? HomeId { get; set; }
    public Kennels.AnimalStage Status { get; set; }
    public string? Description { get; set; }
    public string? Excerpt { get; set; }
    public bool? HasMore { get; set; }
    public DateTime? ListStartTime { get; set; }
    public DateTime? ListEndTime { get; set; }
    public DateTime? StatusChangeTime { get; set; }
    public DateTime? AdoptTime { get; set; }
    public string? ExternalId { get; set; }
    public string ExternalSource { get; set; } = "";
    public DateTime CreateTime { get; set; }
    public DateTime UpdateTime { get; set; }
    public DateTime? DeleteTime { get; set; }
    public string Etag { get; set; } = "";

    /// <summary>Not served, so only the stored row shows what became of it.</summary>
    public Tag Tag { get; set; } = new();
}

internal sealed class Bird : Animal
{
    public string? Wing { get; set; } = "folded";
}

internal sealed class Dog : Animal
{
    public string? Tail
    {
        get;
        set => (field, Tag.Fee) = (value?.Trim(), value?.Trim().Length ?? Tag.Fee);
    }
}

internal sealed class Shelter
{
    public long Id { get; set; }

    public string? Name { get; set; }

    public DateTime CreateTime { get; set; }

    public DateTime UpdateTime { get; set; }
}

internal sealed class Tag
{
    public string? Colour { get; set; } = "red";
    public decimal Fee { get; set; } = 1.5m;
}

internal class Plain(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder
            .Entity<Animal>()
            .Ignore(animal => animal.Tag)
            .HasSubclasses()
            .HasEtag(animal => animal.Etag)
            .HasSoftDelete(animal => animal.DeleteTime)
            .HasTimestamps(animal => animal.CreateTime, animal => animal.UpdateTime)
            .HasSplitText(animal => animal.Description, animal => animal.Excerpt, animal => animal.HasMore)
            .HasIndex(animal => animal.ExternalId)
            .IsUnique();
        modelBuilder.UseRequestIds();
    }
}

internal abstract class Mapped(DbContextOptions options) : Plain(options)
{
    protected sealed override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        Map(modelBuilder);
    }

    protected abstract void Map(ModelBuilder model);
}

internal sealed class Microseconds(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) => model.UseProtoHierarchy(this);
}

internal sealed class ComplexColumns(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) => model.Entity<Animal>().ComplexProperty(animal => animal.Tag);
}

internal sealed class ComplexJson(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model.Entity<Animal>().ComplexProperty(animal => animal.Tag, tag => tag.ToJson());
}

internal sealed class OwnedColumns(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) => model.Entity<Animal>().OwnsOne(animal => animal.Tag);
}

/// <summary>Each animal's constructor makes a row of another table.</summary>
internal sealed class Related(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model)
    {
        model.Entity<Tag>().Property<int>("Id");
        model.Entity<Animal>().HasOne(animal => animal.Tag).WithOne().HasForeignKey<Tag>("AnimalId");
    }
}

internal sealed class Monitored(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .HasChoice(animal => animal.Status)
            .HasMonitor(animal => animal.StatusChangeTime, animal => animal.Status);
}

/// <summary>On PostgreSQL, EF takes the ids from a sequence before it inserts.</summary>
internal sealed class NumberedByEf(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        _ = Database.IsNpgsql() ? NpgsqlModelBuilderExtensions.UseHiLo(model) : model;
}

internal sealed class PerType(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) => model.Entity<Animal>().UseTptMappingStrategy();
}

internal sealed class Converted(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model)
    {
        var animals = model.Entity<Animal>().ToTable("odd \"name\"").HasChoice(animal => animal.Status);
        animals.Property(animal => animal.Age).HasConversion(age => age * 12L, months => (int?)(months / 12));
        animals.Property<Guid>("Shadow");
        animals.Property(animal => animal.Name).IsConcurrencyToken();
    }
}

internal sealed class SharedColumn(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model)
    {
        model.Entity<Bird>().Property(bird => bird.Wing).HasColumnName("Limb");
        model.Entity<Dog>().Property(dog => dog.Tail).HasColumnName("Limb");
    }
}

internal sealed class Generated(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model)
    {
        model.Entity<Animal>().Property<string>("Loud").HasComputedColumnSql("upper(\"Name\")", stored: true);
        model.Entity<Dog>().Property(dog => dog.Tail).HasDefaultValue("short");
    }
}

internal sealed class Unique(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model.Entity<Animal>().HasIndex(animal => animal.Name).IsUnique();
}

/// <summary>A column of each type that a shortcut sends itself, with a value that is easy to get wrong.</summary>
internal sealed class ManyTypes(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model)
    {
        var animals = model.Entity<Animal>();
        animals.Property(animal => animal.Age).HasConversion(age => (short?)age, age => age);
        animals.Property(animal => animal.ShelterId).HasConversion(id => id / 3.0, third => (long?)(third * 3));
        animals
            .Property(animal => animal.Status)
            .HasConversion(status => 0.125m + (int)status, number => (Kennels.AnimalStage)(int)number)
            .HasPrecision(9, 2);
        animals.Property(animal => animal.Name).HasMaxLength(200);
        animals.Property(animal => animal.ExternalId).HasColumnType("varchar(200)");
        animals
            .Property(animal => animal.HasMore)
            .HasConversion(more => more == true ? 0.1f : -0f, number => number > 0);
        animals.Property<DateTimeOffset>("Instant");
        animals.Property<DateOnly>("Day");
        animals.Property<Guid?>("Nothing");
        animals.Property<DateTime>("Local").HasColumnType("timestamp without time zone");
    }
}

/// <summary>A new description changes a column that may not change.</summary>
internal sealed class FixedExcerpt(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .Property(animal => animal.Excerpt)
            .Metadata.SetAfterSaveBehavior(PropertySaveBehavior.Throw);
}

/// <summary>EF takes ages in the same decade for the same, and so does not save such a change.</summary>
internal sealed class Compared(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .Property(animal => animal.Age)
            .Metadata.SetValueComparer(new ValueComparer<int>((one, other) => one / 10 == other / 10, age => age / 10));
}

/// <summary>The same for names that differ only in their case.</summary>
internal sealed class ComparedText(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .Property(animal => animal.Name)
            .Metadata.SetValueComparer(
                new ValueComparer<string>(
                    (one, other) => string.Equals(one, other, StringComparison.OrdinalIgnoreCase),
                    name => name.Length
                )
            );
}

/// <summary>A dog's tail changes its tag in place, which only the comparer's snapshot shows.</summary>
internal sealed class ComparedUnserved(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .Property(animal => animal.Tag)
            .HasConversion(
                tag => tag.Fee,
                fee => new Tag { Fee = fee },
                new ValueComparer<Tag>(
                    (one, other) => one!.Fee == other!.Fee,
                    tag => tag.Fee.GetHashCode(),
                    tag => new Tag { Fee = tag.Fee }
                )
            );
}

internal sealed class Triggered(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model.Entity<Animal>().ToTable(table => table.HasTrigger("ages"));
}

/// <summary>Like a hash, its converter has no way back, and must not be given its own result.</summary>
internal sealed class Lossy(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model.Entity<Animal>().Property(animal => animal.Name).HasConversion(name => Hash(name!), stored => stored);

    private static string Hash(string name) =>
        name.StartsWith("hashed ", StringComparison.Ordinal)
            ? throw new InvalidOperationException("It is hashed already.")
            : $"hashed {name}";
}

internal sealed class OddlyNamed(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) => model.Entity<Animal>().ToTable("""it's \ "$1"; @a""", "a.b");
}

internal sealed class UpdatesByProcedure(DbContextOptions options) : Mapped(options)
{
    protected override void Map(ModelBuilder model) =>
        model
            .Entity<Animal>()
            .UpdateUsingStoredProcedure("update_animal", procedure =>
            {
                var all = model
                    .Entity<Animal>()
                    .Metadata.GetDerivedTypesInclusive()
                    .SelectMany(type => type.GetDeclaredProperties());
                procedure.HasOriginalValueParameter("Id").HasOriginalValueParameter("Etag").HasRowsAffectedParameter();
                foreach (var name in all.Select(property => property.Name).Except(["Id", "Discriminator"]).ToList())
                {
                    procedure.HasParameter(name);
                }
            });
}
