using System.Text.Json;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Museum;

/// <summary>A model that was not made for the library, with every kind of key, value and relation.</summary>
public class MuseumContext(DbContextOptions options) : DbContext(options)
{
    protected static void AsJsonText<T>(PropertyBuilder<T> property) =>
        property.HasConversion(
            value => JsonSerializer.Serialize(value, JsonSerializerOptions.Default),
            text => JsonSerializer.Deserialize<T>(text, JsonSerializerOptions.Default)!
        );

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<ItemId>().HaveConversion<ItemIds>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var items = modelBuilder.Entity<Item>();
        items.HasKey(item => item.Number);
        items.Property(item => item.Number).ValueGeneratedNever();
        items.Property(item => item.IsInsured).HasDefaultValue(true).HasSentinel(false);
        items
            .Property(item => item.Notes)
            .HasConversion(
                notes => string.Join('\n', notes),
                text => text.Split('\n', StringSplitOptions.RemoveEmptyEntries).ToList()
            );
        AsJsonText(items.Property(item => item.Ratings));
        items.HasOne(item => item.Maker).WithMany(maker => maker.Items);
        items
            .HasOne(item => item.Passport)
            .WithOne(passport => passport.Item)
            .HasForeignKey<Passport>(passport => passport.ItemNumber);
        items.HasMany(item => item.Tags).WithMany(tag => tag.Items);
        MapValues(items);

        modelBuilder.Entity<Painting>().Property(painting => painting.Medium);
        modelBuilder.Entity<Painting>().HasMany(painting => painting.Restorers).WithMany();
        modelBuilder.Entity<Sculpture>().HasOne(sculpture => sculpture.Foundry).WithMany();
        modelBuilder.Entity<Bust>();
        AsJsonText(modelBuilder.Entity<Loan>().Property(loan => loan.Terms));
        modelBuilder.Entity<Maker>().HasKey(maker => maker.Code);
        modelBuilder.Entity<Maker>().HasOne(maker => maker.Teacher).WithMany();
        modelBuilder.Entity<Tag>().Property(tag => tag.Name).HasColumnName("name");
        modelBuilder.Entity<Tag>().Property(tag => tag.Length).HasComputedColumnSql("length(name)", stored: true);
    }

    protected virtual void MapValues(EntityTypeBuilder<Item> items)
    {
        items.ComplexProperty(
            item => item.Price,
            price =>
            {
                price.Property(money => money.Amount);
                price.Property(money => money.Currency);
            }
        );
        items.OwnsOne(item => item.Origin).OwnsOne(origin => origin.Spot);
        items.OwnsMany(item => item.Parts).ToJson();
    }

    private sealed class ItemIds() : ValueConverter<ItemId, long>(id => id.Value, value => new(value));
}
