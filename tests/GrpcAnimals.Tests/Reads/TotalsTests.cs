using GrpcAnimals.Tests.Ledger;
using GrpcAnimals.Tests.Totals.V1;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class TotalsTests
{
    private static readonly (string Text, Func<Entry, bool> Holds)[] s_filters =
    [
        ("", _ => true),
        ("", _ => true),
        ("class = Sale", entry => entry is Sale),
        ("quantity > 0", entry => entry.Quantity > 0),
        ("NOT quantity:* AND NOT amount:*", entry => entry is { Quantity: null, Amount: null }),
        ("id < 0", _ => false),
    ];

    [SkippableTheory]
    [InlineData(Store.Sqlite, Mapping.PerHierarchy)]
    [InlineData(Store.Postgres, Mapping.PerType)]
    [InlineData(Store.GuestSqlite, Mapping.PerConcreteType)]
    [InlineData(Store.GuestPostgres, Mapping.PerHierarchy)]
    [InlineData(Store.GuestMariaDb, Mapping.PerHierarchy)]
    [InlineData(Store.GuestMemory, Mapping.PerHierarchy)]
    public async Task Every_store_gives_in_one_query_what_LINQ_does(Store store, Mapping mapping)
    {
        var random = new RandomLedger(seed: (int)store);
        var rows = random.Entries(150);
        await using var host = await LedgerApp.StartAsync(store, rows, mapping);
        using var channel = host.Channel();
        var ledger = new Ledger.V1.LedgerService.LedgerServiceClient(channel);
        string[] keys =
        [
            .. ReferenceTotals.Fields.Keys,
            .. ReferenceTotals.Times.SelectMany(time => new[] { $"day({time})", $"month({time})", $"year({time})" }),
        ];
        string[] measures =
        [
            "count",
            .. ReferenceTotals.Numbers.SelectMany(field => new[] { $"sum({field})", $"avg({field})" }),
            .. ReferenceTotals.Fields.Keys.SelectMany(field =>
                new[] { $"min({field})", $"max({field})", $"count({field})" }
            ),
        ];

        // Each key and each measure comes at least once, and each zone with both kinds of time.
        var requests = keys.Select(
                (key, index) =>
                    Request([key, .. random.Some(keys, 1)], measures.Where((_, place) => place % keys.Length == index))
            )
            .Concat(
                RandomLedger.Zones.Select(zone => new AggregateRequest(Request(["day(at)", "month(seen)"], ["count"]))
                {
                    TimeZone = zone,
                    Filter = "",
                })
            )
            .Concat(
                s_filters
                    .Skip(1)
                    .Select(filter => new AggregateRequest(Request([], ["count", .. random.Some(measures, 14)]))
                    {
                        Filter = filter.Text,
                    })
            );
        AggregateRequest Request(IEnumerable<string> groupBy, IEnumerable<string> measured) =>
            new()
            {
                Filter = random.Pick(s_filters[..^1]).Text,
                GroupBy = { groupBy.Distinct() },
                Measures = { measured.Distinct() },
                TimeZone = random.Pick(RandomLedger.Zones),
            };

        foreach (var request in requests)
        {
            var expected = ReferenceTotals.Of(
                rows.Where(s_filters.First(filter => filter.Text == request.Filter).Holds),
                request
            );
            var sql = await host.Log.SqlOfAsync(async () =>
            {
                var groups = (await ledger.AggregateEntriesAsync(request)).Groups;
                Assert.True(
                    expected.Groups.Equals(groups),
                    $"{request}\n{expected.Groups.Zip(groups).FirstOrDefault(pair => !pair.First.Equals(pair.Second))}"
                );
            });
            Assert.Equal(store.IsMemory() ? 0 : 1, sql.Count(command => command.Contains("SELECT")));
        }
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres, Store.Memory)]
    public async Task Animals_are_counted_as_flat_objects_and_typed_over_gRPC(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        await host.SeedAsync(
            """{"class":"Dog","age":3,"status":"ADOPTED"}""",
            """{"class":"Dog"}""",
            """{"class":"Dog","age":99}"""
        );
        await host.DeleteAsync("/animals/5");

        Assert.Equal(
            """{"groups":[{"class":"Bird","month(createTime)":"2029-12","count":1,"avg(age)":3},{"class":"Dog","month(createTime)":"2029-12","count":2,"avg(age)":5.5}]}""",
            (
                await host.GetAsync(
                    "/animals:aggregate?filter=age>1&groupBy=class,month(createTime)&measures=count,avg(age)&timeZone=america/chicago"
                )
            ).Text
        );
        Assert.Equal(
            """{"groups":[{"wing":"big","count":1},{"count":3}]}""",
            (await host.GetAsync("/animals:aggregate?groupBy=wing")).Text
        );
        Assert.Equal("""{"groups":[]}""", (await host.GetAsync("/animals:aggregate?groupBy=wing&query=reserved")).Text);
        var all = Assert.Single(
            (
                await host.Animals.AggregateAnimalsAsync(
                    new() { Measures = { "sum(age)", "max(create_time)" }, ShowDeleted = true }
                )
            ).Groups
        );
        Assert.Equal(113, all.Values["sum(age)"].Integer);
        Assert.Equal(host.Clock.GetUtcNow(), all.Values["max(create_time)"].Time.ToDateTimeOffset());
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres, Store.GuestMariaDb, Store.GuestMemory)]
    public async Task A_sum_has_more_digits_than_a_decimal_could(Store store)
    {
        await using var host = await LedgerApp.StartAsync(
            store,
            [.. Enumerable.Range(1, 11).Select(id => new Sale { Id = id, Amount = 999999999999999999999999.9999m })]
        );

        Assert.Equal(
            """{"groups":[{"sum(amount)":"10999999999999999999999999.9989","avg(amount)":"999999999999999999999999.9999"}]}""",
            (await host.GetAsync("/entries:aggregate?measures=sum(amount),avg(amount)")).Text
        );
    }

    [Fact]
    public async Task Times_that_are_stored_in_a_zone_are_counted_by_their_instants()
    {
        await using var host = await LedgerApp.StartAsync(
            Store.GuestSqlite,
            [new Sale { Id = 1, At = new DateTime(2026, 7, 1, 1, 30, 0) }],
            zone: TimeZoneInfo.FindSystemTimeZoneById("Europe/Zurich")
        );

        Assert.Equal(["2026-06"], (await host.GetAsync("/entries:aggregate?groupBy=month(at)")).Each("month(at)"));
        Assert.Equal(
            ["2026-07"],
            (await host.GetAsync("/entries:aggregate?groupBy=month(at)&timeZone=Europe/Zurich")).Each("month(at)")
        );
    }

    [Fact]
    public async Task A_wrong_request_is_refused_with_its_cause()
    {
        await using var host = await LedgerApp.StartAsync(
            Store.GuestSqlite,
            [.. Enumerable.Range(1, 4).Select(id => new Sale { Id = id, Took = TimeSpan.FromDays(3_000_000) })]
        );
        (string Query, string Field, string Cause)[] wrong =
        [
            (
                "entries:aggregate?groupBy=colour",
                "groupBy",
                "\"colour\", which is not a field. The fields are: class, id, name"
            ),
            ("entries:aggregate?groupBy=week(at)", "groupBy", "nor day, month or year"),
            ("entries:aggregate?groupBy=day(name)", "groupBy", "neither a time nor a date"),
            ("entries:aggregate?groupBy=name,name", "groupBy", "twice"),
            ("entries:aggregate?groupBy=customer", "groupBy", "Name one of its fields"),
            ("entries:aggregate?groupBy=scan", "groupBy", "cannot group"),
            ("entries:aggregate?groupBy=customer.card", "groupBy", "may change as it is read"),
            ("entries:aggregate?groupBy=a,b,c,d,e,f,g,h,i", "groupBy", "more than 8"),
            ("customers:aggregate?groupBy=entries.name", "groupBy", "several values in one row"),
            (
                "entries:aggregate?measures=sum(name)",
                "measures",
                "\"sum(name)\", which adds up a field that is neither a number"
            ),
            ("entries:aggregate?measures=avg(class)", "measures", "neither a number"),
            ("entries:aggregate?measures=amount", "measures", "as in sum(price)"),
            ("entries:aggregate?measures=sum()", "measures", "is not a field"),
            ("entries:aggregate?measures=sum(took)", "measures", "too large for its type"),
            ("entries:aggregate?timeZone=Mars/Olympus", "timeZone", "Europe/Zurich"),
            ("entries:aggregate?timeZone=America", "timeZone", "Europe/Zurich"),
            ("entries:aggregate?timeZone=../UTC", "timeZone", "Europe/Zurich"),
            ("entries:aggregate?filter=colour=red", "filter", "is not a field"),
        ];

        foreach (var (query, field, cause) in wrong)
        {
            Assert.Contains(cause, (await host.GetAsync($"/{query}").RefusedAsync(field)).Message);
        }

        await host.GetAsync("/entries:aggregate?groupBy=x&measures=y&filter=z=1")
            .RefusedAsync("filter", "groupBy", "measures");
    }

    [Fact]
    public async Task Groups_are_limited_in_number_and_in_size()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlRawAsync(
            """
            WITH RECURSIVE numbers(n) AS (SELECT 3 UNION ALL SELECT n + 1 FROM numbers WHERE n <= 10000)
            INSERT INTO Animals (Id, Class, Status, Description, CreateTime, UpdateTime, Etag, ExternalSource)
            SELECT n, 'Dog', 'Available', CASE WHEN n < 1000 THEN n || hex(zeroblob(4000)) END, 0, 0, 'e', '' FROM numbers
            """
        );

        Assert.Equal(10_000, (await host.GetAsync("/animals:aggregate?groupBy=id&filter=id>1")).Each("id").Count);
        Assert.Contains(
            "more than 10000 groups",
            (await host.GetAsync("/animals:aggregate?groupBy=id").RefusedAsync("groupBy")).Message
        );
        foreach (var query in new[] { "groupBy=description", "groupBy=id&measures=max(description)&filter=id<1000" })
        {
            Assert.Contains(
                "more than 4 MiB",
                (await host.GetAsync($"/animals:aggregate?{query}").RefusedAsync("groupBy")).Message
            );
        }
    }
}
