using GrpcAnimals.Tests.Bank;

namespace GrpcAnimals.Tests;

/// <summary>What start-up says of a proto that opens private members.</summary>
public class StartUpWarningTests
{
    [Fact]
    public async Task Each_field_that_is_neither_marked_nor_accepted_is_warned_of_and_still_served()
    {
        await using var host = await BankApp.StartAsync();

        var created = await host.CreateAsync("""{"class":"Deposit","holder":"Eve","audit":"seen"}""", "/deposits");
        var closed = await host.PatchAsync("/deposits/1", """{"isClosed":true}""");

        Assert.Equal(("seen", "true"), (created["audit"], closed["isClosed"]));
        Assert.Equal(
            [
                "Cheque.Pin is served, though it looks like a secret",
                "Deposit.Audit is served, though it has [IgnoreDataMember]",
                "Deposit.IsClosed can be written, though it has no public setter",
                "Deposit.Teller is served, though it has [JsonIgnore]",
                "Teller.EmailConfirmed is served, though it is ASP.NET Core Identity's own",
            ],
            host.Log.Warnings.Where(line => line.Contains("--include")).Select(line => line.Split(". To ")[0]).Order()
        );
    }

    [Fact]
    public async Task An_Identity_user_that_is_only_read_needs_no_word_on_its_stamp()
    {
        await using var host = await BankApp.StartAsync();

        var teller = await host.GetAsync("/tellers/ann");

        Assert.Equal(["id", "userName", "emailConfirmed", "etag"], teller.Json.AsObject().Select(pair => pair.Key));
    }
}
