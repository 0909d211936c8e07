using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool lets pass, and warns of.</summary>
public class WarningTests
{
    [Fact]
    public async Task A_served_property_that_gains_JsonIgnore_is_warned_of_until_it_is_excluded()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Survey<Plain.Payment>(), new() { Entities = ["Payment"] });
        Assert.Empty(folder.Warnings);

        await folder.UpdateAsync(Survey<Ignored.Payment>());

        Assert.Equal(
            ["Payment.Note has [JsonIgnore] and is served. To leave it out: --exclude Payment.Note"],
            folder.Warnings
        );
        Assert.Contains("string note =", folder.Text);
        await folder.UpdateAsync(Survey<Ignored.Payment>(), new() { Excluded = ["Payment.Note"] });
        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public async Task A_left_out_property_is_warned_of_only_if_it_cannot_be_null()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Survey<Secret.Payment>(), new() { Entities = ["Payment"] });

        Assert.StartsWith("Payment.PasswordHash cannot be null.", Assert.Single(folder.Warnings));
        Assert.All(["reserved \"password_hash\";", "reserved \"note\";"], line => Assert.Contains(line, folder.Text));
    }

    [Fact]
    public async Task A_lost_relation_names_the_field_and_the_routes_that_must_go()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Survey<Related.Payment>(), new() { Entities = ["Payment", "Customer"] });
        Assert.Empty(folder.Warnings);
        var customer = Survey<Plain.Customer>().Resources;

        await folder.UpdateAsync(new([.. Survey<Plain.Payment>().Resources, .. customer], []));

        Assert.StartsWith(
            "Remove payer_id from ListPaymentsRequest, and any route with {payer_id}.",
            Assert.Single(folder.Warnings)
        );
    }

    private static Survey Survey<TEntity>()
        where TEntity : class
    {
        using var context = new Context<TEntity>();
        return new([.. Surveyor.Describe(context.Model, context.GetType())], []);
    }

    private sealed class Context<TEntity> : DbContext
        where TEntity : class
    {
        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            Scratch.AllowManyKinds(optionsBuilder.UseSqlite());

        protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.Entity<TEntity>();
    }

    private static class Plain
    {
        internal sealed record Payment(long Id, string? Note);

        internal sealed record Customer(long Id);
    }

    private static class Ignored
    {
        internal sealed record Payment(long Id, [property: JsonIgnore] string? Note);
    }

    private static class Secret
    {
        internal sealed record Payment(long Id, string PasswordHash, [property: JsonIgnore] string? Note);
    }

    private static class Related
    {
        internal sealed record Payment(long Id, string? Note)
        {
            public Customer? Payer { get; set; }
        }

        internal sealed record Customer(long Id)
        {
            public List<Payment> Payments { get; } = [];
        }
    }
}
