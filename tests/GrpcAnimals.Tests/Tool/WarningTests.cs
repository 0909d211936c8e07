using System.ComponentModel.DataAnnotations.Schema;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool lets pass, and warns of.</summary>
public class WarningTests
{
    [Fact]
    public async Task A_left_out_property_is_warned_of_only_if_a_new_row_would_lack_it()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Secret.Payment>(), new() { Entities = ["Payment"] });

        Assert.Equal(
            ["Payment.PasswordHash", "Payment.Pin"],
            folder.Warnings.Select(line => line.Split(" cannot be null")[0])
        );
        Assert.All(["reserved \"password_hash\";", "reserved \"note\";"], line => Assert.Contains(line, folder.Text));
    }

    [Fact]
    public async Task A_subclass_that_is_not_mapped_is_warned_of_unless_it_is_left_out_on_purpose()
    {
        using var folder = new ProtoFolder();
        using var context = new IgnoringContext();
        List<Type> types = [typeof(Payment), typeof(Card), typeof(Draft), typeof(Ignored), typeof(Middle)];

        await folder.UpdateAsync(
            new([.. Surveyor.Describe(context, types: types)], []),
            new() { Entities = ["Payment"] }
        );

        Assert.Equal(
            [
                "Card derives from Payment, but IgnoringContext does not map it, so it is not served. Add modelBuilder.Entity<Card>(), or mark it [NotMapped].",
            ],
            folder.Warnings
        );
    }

    [Fact]
    public async Task A_name_that_two_contexts_have_is_asked_about_or_goes_to_the_one_that_is_served()
    {
        using var folder = new ProtoFolder();
        var survey = new Survey(
            [
                Surveys.Of<Secret.Payment>().Resources[0] with
                {
                    Context = "Archive",
                },
                Surveys.Of<Payment>().Resources[0] with
                {
                    Context = "Shop",
                },
            ],
            []
        );

        var refusal = await folder.RefusalAsync(survey, new() { Entities = ["Payment"] });
        await folder.UpdateAsync(survey with { ServedContexts = ["Shop"] }, new() { Entities = ["Payment"] });

        Assert.Equal("Payment is in Archive and Shop. Say which you mean: --context Archive", refusal);
        Assert.StartsWith("Payment is in Archive and Shop. That of Shop is served.", Assert.Single(folder.Warnings));
        Assert.Equal(["id", "total", "etag"], await folder.FieldsAsync("Payment"));
    }

    [Fact]
    public async Task What_only_a_constructor_that_is_not_called_could_set_is_warned_of()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Entry>(), new() { Entities = ["Entry"] });

        Assert.Contains("these keep their initial values: IsLarge. If another", Assert.Single(folder.Warnings));
    }

    private sealed class Entry()
    {
        public Entry(int amount)
            : this() => (Amount, IsLarge) = (amount, amount > 100);

        public int Id { get; private set; }
        public int Amount { get; private set; }
        public bool IsLarge { get; private set; }
    }

    private static class Secret
    {
        internal sealed record Payment(long Id, string PasswordHash, [property: JsonIgnore] string? Note)
        {
            public required char[] Pin { get; set; }
            public string ResetToken { get; set; } = "";
        }
    }

    private record Payment(long Id, int Total);

    private sealed record Card() : Payment(0, 0);

    [NotMapped]
    private sealed record Draft() : Payment(0, 0);

    private sealed record Ignored() : Payment(0, 0);

    private abstract record Middle() : Payment(0, 0);

    private sealed class IgnoringContext : Surveys.Context<Payment>
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            base.OnModelCreating(modelBuilder.Ignore<Ignored>());
    }
}
