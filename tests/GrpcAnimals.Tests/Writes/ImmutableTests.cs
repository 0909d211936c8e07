using Google.Protobuf.WellKnownTypes;
using Grpc.Net.Client;
using GrpcAnimals.Tests.Bank;
using Deposits = GrpcAnimals.Tests.Bank.V1.DepositService.DepositServiceClient;

namespace GrpcAnimals.Tests;

/// <summary>A create sets a field that is marked IMMUTABLE, and nothing changes it.</summary>
public class ImmutableTests
{
    private const string Whole = """
        {"class":"Deposit","code":"a","holder":"Eve","rate":"1.5","terms":["x"],"tellerId":"ann",
         "openedAt":{"city":"Bern","street":"Main"},"cheque":{"serial":"7","payee":"Max"}}
        """;

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task An_update_that_would_change_one_is_refused_by_its_name(Store store)
    {
        await using var host = await BankApp.StartAsync(store);
        var created = await host.CreateAsync(Whole, "/deposits");
        (string Field, string Body)[] changes =
        [
            ("holder", """{"holder":"Max","note":"too"}"""),
            ("rate", """{"rate":"2"}"""),
            ("rate", """{"rate":null}"""),
            ("terms", """{"terms":["x","y"]}"""),
            ("terms", """{"terms":[]}"""),
            ("tellerId", """{"tellerId":"bob"}"""),
            ("openedAt", """{"openedAt":{"city":"Chur"}}"""),
            ("openedAt", """{"openedAt":{"street":null}}"""),
            ("openedAt", """{"openedAt":null}"""),
            ("cheque.serial", """{"cheque":{"serial":"8"}}"""),
        ];

        foreach (var (field, body) in changes)
        {
            Assert.Equal([field], (await host.PatchAsync("/deposits/1", body)).Expect(400).ViolatedFields);
        }

        Assert.Equal(("Eve", "1.5", "ann"), (created["holder"], created["rate"], created["tellerId"]));
        Assert.Equal(created.Text, (await host.GetAsync("/deposits/1")).Text);
    }

    [Fact]
    public async Task One_that_is_sent_as_it_is_or_that_a_PUT_omits_is_kept()
    {
        await using var host = await BankApp.StartAsync();
        var created = await host.CreateAsync(Whole, "/deposits");

        var putBack = await host.PutAsync("/deposits/1", created.Text);
        var respelt = await host.PatchAsync("/deposits/1", """{"rate":"1.50","openedAt":{"city":"Bern"}}""");
        var omitted = await host.PutAsync("/deposits/1", """{"class":"Deposit","code":"a","cheque":{"payee":"Zoe"}}""");

        Assert.Equal(created.Text, putBack.Text);
        Assert.Equal(created.Text, respelt.Text);
        Assert.Equal(created.Text.Replace("Max", "Zoe"), omitted.Text);
    }

    [Fact]
    public async Task One_that_the_create_left_unset_stays_so()
    {
        await using var host = await BankApp.StartAsync();
        await host.CreateAsync("""{"class":"Deposit","holder":"Eve"}""", "/deposits");

        var refused = await host.PatchAsync("/deposits/1", """{"rate":"1","openedAt":{"city":"Bern"}}""");

        Assert.Equal(["rate", "openedAt"], refused.Expect(400).ViolatedFields);
    }

    [Fact]
    public async Task A_reclassify_changes_none_and_gives_those_of_the_new_class()
    {
        await using var host = await BankApp.StartAsync();
        await host.CreateAsync(Whole, "/deposits");

        var refused = await host.PostAsync("/deposits/1:reclassify", """{"class":"Fixed","holder":"Max"}""");
        var changed = await host.PostAsync("/deposits/1:reclassify", """{"class":"Fixed","holder":"Eve","months":6}""");
        var again = await host.PostAsync("/deposits/1:reclassify", """{"class":"Fixed","months":7}""");

        Assert.Equal(["holder"], refused.Expect(400).ViolatedFields);
        Assert.Equal(("Eve", "1.5", "6"), (changed.Expect(200)["holder"], changed["rate"], changed["months"]));
        Assert.Equal(["months"], again.Expect(400).ViolatedFields);
    }

    [Fact]
    public async Task An_upsert_sets_one_in_a_new_row_and_not_in_a_match()
    {
        await using var host = await BankApp.StartAsync();
        Task<Answer> UpsertAsync(string holder) =>
            host.PostAsync(
                "/deposits:batchUpsert",
                $$"""{"deposits":[{"class":"Deposit","code":"a","holder":"{{holder}}"}]}"""
            );

        Assert.Equal(["Eve"], (await UpsertAsync("Eve")).Each("holder"));
        Assert.Equal(["Eve"], (await UpsertAsync("Eve")).Each("holder"));
        Assert.Equal(["deposits[0].holder"], (await UpsertAsync("Max")).Expect(400).ViolatedFields);
    }

    [Fact]
    public async Task Over_gRPC_a_mask_cannot_clear_one_and_a_star_keeps_it()
    {
        await using var host = await BankApp.StartAsync();
        await host.CreateAsync(Whole, "/deposits");
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        async Task<Bank.V1.Deposit> UpdateAsync(string path) =>
            await new Deposits(channel).UpdateDepositAsync(
                new()
                {
                    Deposit = new() { Id = 1 },
                    UpdateMask = new FieldMask { Paths = { path } },
                }
            );

        var refusal = await Assert.ThrowsAsync<RpcException>(() => UpdateAsync("opened_at.street"));
        var replaced = await UpdateAsync("*");

        Assert.Equal(StatusCode.InvalidArgument, refusal.StatusCode);
        Assert.Contains("deposit.opened_at cannot change", refusal.Status.Detail);
        Assert.Equal(("Eve", "Main", false), (replaced.Holder, replaced.OpenedAt.Street, replaced.HasCode));
    }

    [Fact]
    public async Task The_browsing_page_is_told_that_they_are_fixed()
    {
        await using var host = await BankApp.StartAsync();

        var resources = (await host.GetAsync("/browse/model.json")).Expect(200).Json["resources"]!.AsArray();

        var fields = resources[0]!["classes"]![0]!["fields"]!.AsArray();
        Assert.Equal(
            ["id", "holder", "rate", "terms", "openedAt", "tellerId"],
            fields.Where(field => (bool?)field!["isFixed"] == true).Select(field => (string?)field!["name"])
        );
    }
}
