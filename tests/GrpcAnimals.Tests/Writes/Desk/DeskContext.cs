using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace GrpcAnimals.Tests.Desk;

internal class DeskContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var tickets = modelBuilder.Entity<Ticket>();
        tickets.Property(ticket => ticket.Card).HasField("<Card>k__BackingField");
        tickets
            .Property(ticket => ticket.Codes)
            .HasConversion(
                codes => string.Join(',', codes!),
                text => text.Split(',', StringSplitOptions.None).Select(int.Parse).ToList()
            );
        tickets.Property(ticket => ticket.Password).HasConversion(text => $"hash({text})", stored => stored);
        tickets.HasMany(ticket => ticket.Labels).WithMany();
        modelBuilder.Entity<Bug>().Property(bug => bug.Weight).HasColumnName("Weight");
        modelBuilder.Entity<Idea>().Property(idea => idea.Weight).HasColumnName("Weight");
        modelBuilder.Entity<Idea>().Property(idea => idea.Votes).HasDefaultValue(5);
        modelBuilder.Entity<Team>().HasOne<Ticket>().WithMany().HasForeignKey(team => team.PinnedId);
        AsJson(modelBuilder.Entity<Idea>().Property(idea => idea.Sponsor));
        MapDeputy(tickets);
        Map(tickets);
    }

    protected virtual void Map(EntityTypeBuilder<Ticket> tickets) => AsJson(tickets.Property(ticket => ticket.Contact));

    protected virtual void MapDeputy(EntityTypeBuilder<Ticket> tickets) =>
        AsJson(tickets.Property(ticket => ticket.Deputy));

    private static void AsJson(PropertyBuilder<Contact?> property) =>
        property.HasConversion(
            contact => JsonSerializer.Serialize(contact, JsonSerializerOptions.Default),
            text => JsonSerializer.Deserialize<Contact>(text, JsonSerializerOptions.Default)
        );
}

internal sealed class PerType(DbContextOptions options) : DeskContext(options)
{
    protected override void Map(EntityTypeBuilder<Ticket> tickets) => base.Map(tickets.UseTptMappingStrategy());
}

internal sealed class OwnedContact(DbContextOptions options) : DeskContext(options)
{
    protected override void Map(EntityTypeBuilder<Ticket> tickets) => tickets.OwnsOne(ticket => ticket.Contact);
}

internal sealed class ComplexContact(DbContextOptions options) : DeskContext(options)
{
    protected override void Map(EntityTypeBuilder<Ticket> tickets) => tickets.ComplexProperty(ticket => ticket.Contact);
}

internal sealed class OwnedDeputy(DbContextOptions options) : DeskContext(options)
{
    protected override void MapDeputy(EntityTypeBuilder<Ticket> tickets) => tickets.OwnsOne(ticket => ticket.Deputy);
}

internal sealed class JsonDeputy(DbContextOptions options) : DeskContext(options)
{
    protected override void MapDeputy(EntityTypeBuilder<Ticket> tickets) =>
        tickets.OwnsOne(ticket => ticket.Deputy).ToJson();
}

internal sealed class DeputyTable(DbContextOptions options) : DeskContext(options)
{
    protected override void MapDeputy(EntityTypeBuilder<Ticket> tickets) =>
        tickets.OwnsOne(ticket => ticket.Deputy).ToTable("Deputies");
}
