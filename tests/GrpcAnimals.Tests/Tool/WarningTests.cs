using System.Text.Json.Serialization;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool lets pass, and warns of.</summary>
public class WarningTests
{
    private static readonly string[] s_queries =
    [
        "ListPaymentsRequest",
        "StreamPaymentsRequest",
        "AggregatePaymentsRequest",
    ];

    [Fact]
    public async Task A_left_out_property_is_warned_of_only_if_it_cannot_be_null()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Secret.Payment>(), new() { Entities = ["Payment"] });

        Assert.StartsWith("Payment.PasswordHash cannot be null.", Assert.Single(folder.Warnings));
        Assert.All(["reserved \"password_hash\";", "reserved \"note\";"], line => Assert.Contains(line, folder.Text));
    }

    [Fact]
    public async Task A_lost_relation_names_the_field_and_the_routes_that_must_go()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Related.Payment>(), new() { Entities = ["Payment", "Customer"] });
        Assert.Empty(folder.Warnings);
        var customer = Surveys.Of<Plain.Customer>().Resources;

        await folder.UpdateAsync(new([.. Surveys.Of<Plain.Payment>().Resources, .. customer], []));

        Assert.Equal(
            s_queries.Select(name => $"Remove payer_id from {name}, and any route with {{payer_id}}"),
            folder.Warnings.Select(line => line.Split(". ")[0])
        );
    }

    [Fact]
    public async Task So_does_an_excluded_collection_unless_its_foreign_key_keeps_a_field()
    {
        using var folder = new ProtoFolder();
        var survey = Surveys.Of<Related.Payment>();
        await folder.UpdateAsync(survey, new() { Entities = ["Payment", "Customer"] });
        var first = folder.Text;

        await folder.UpdateAsync(survey, new() { Excluded = ["Customer.Payments"] });

        Assert.Empty(folder.Warnings);
        folder.Text = first;
        await folder.UpdateAsync(survey, new() { Excluded = ["Customer.Payments", "Payment.Payer"] });
        Assert.Equal(
            s_queries.Select(name => $"Remove payer_id from {name}"),
            folder.Warnings.Select(line => line.Split(',')[0])
        );
    }

    private static class Plain
    {
        internal sealed record Payment(long Id, string? Note);

        internal sealed record Customer(long Id);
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
