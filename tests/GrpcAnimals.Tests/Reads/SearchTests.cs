using GrpcAnimals.Tests.Ledger;

namespace GrpcAnimals.Tests;

public class SearchTests
{
    [SkippableTheory, Stores]
    public async Task Each_bare_word_or_phrase_is_looked_for_in_all_text(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.SeedAsync(
            """{"class":"Bird","name":"Éclair","wing":"big and blue","age":3}""",
            """{"class":"Dog","name":"Big Ben","description":"Likes 50% of a_b, O'Brien says"}""",
            """{"class":"Dog","tail":"blue","externalId":"A-17"}"""
        );
        (string Filter, string Ids)[] searches =
        [
            ("BIG", "1 2"),
            ("big blue", "1"),
            ("\"and blue\"", "1"),
            ("\"blue big\"", ""),
            ("éclair OR a-17", "1 3"),
            ("-big", "3"),
            ("blue class = Dog", "3"),
            ("age > 1 blue", "1"),
            ("50% a_b", "2"),
            ("5_%", ""),
            ("O'Brien", "2"),
            ("Dog", ""),
            ((await host.GetAsync("/animals/1"))["etag"]!, ""),
        ];

        foreach (var (filter, ids) in searches)
        {
            Assert.Equal((filter, ids), (filter, string.Join(' ', await host.FilterAsync(filter))));
        }
    }

    [Fact]
    public async Task It_looks_into_values_but_not_behind_a_mask_or_where_the_application_says()
    {
        static Entry[] Rows() =>
            [
                new Sale
                {
                    Id = 1,
                    Name = "bern",
                    Note = "ada",
                },
                new Refund
                {
                    Id = 2,
                    Note = "bern",
                    Customer = new()
                    {
                        Id = 1,
                        Name = "Ada",
                        Card = "4711",
                        Home = new() { City = "Bern" },
                    },
                },
            ];
        await using var usual = await LedgerApp.StartAsync(Store.GuestSqlite, Rows());
        await using var chosen = await LedgerApp.StartAsync(Store.GuestSqlite, Rows(), entries: entries =>
            entries.SearchIn(entry => entry.Customer!.Name, entry => ((Refund)entry).Note)
        );

        Assert.Equal(["1"], await usual.FilterAsync("ada bern", path: "/customers"));
        Assert.Empty(await usual.FilterAsync("47", path: "/customers"));
        Assert.Equal(["1"], await usual.FilterAsync("ada", path: "/entries"));
        Assert.Equal(["2"], await chosen.FilterAsync("ada", path: "/entries"));
        Assert.Equal(["2"], await chosen.FilterAsync("bern", path: "/entries"));

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            LedgerApp.StartAsync(Store.GuestMemory, [], entries: entries => entries.SearchIn(entry => entry.Quantity))
        );
        Assert.Contains("SearchIn names Entry.Quantity, which is not a text field", error.Message);
    }
}
