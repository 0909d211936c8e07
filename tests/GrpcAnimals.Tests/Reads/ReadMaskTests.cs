using GrpcAnimals.Tests.Ledger;
using static GrpcAnimals.Tests.Support.SupportApp;

namespace GrpcAnimals.Tests;

public class ReadMaskTests
{
    [SkippableTheory, Stores]
    public async Task A_mask_gives_its_fields_with_the_class_id_and_etag_and_fetches_no_other(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        await host.CreateAsync(
            """{"name":"North","animals":[{"class":"Dog","name":"Rex","tail":"short"}]}""",
            "/shelters"
        );

        var sql = await host.Log.SqlOfAsync(async () =>
        {
            Assert.Equal(
                """{"class":"Bird","id":1,"wing":"big"}""",
                (await host.GetAsync("/animals/1?readMask=name,wing")).Stable()
            );
            Assert.Equal(
                """{"animals":[{"class":"Dog","id":3,"name":"Rex"},{"class":"Bird","id":1,"wing":"big"},{"class":"Dog","id":2}]}""",
                (await host.GetAsync("/animals?readMask=name,bird&orderBy=name")).Stable()
            );
            Assert.Equal(
                """{"shelters":[{"id":1,"animals":[{"class":"Dog","id":3,"name":"Rex"}]}]}""",
                (await host.GetAsync("/shelters?readMask=animals.name,animalsNextPageToken")).Stable()
            );
            using var stream = host.Animals.StreamAnimals(
                new() { ReadMask = new() { Paths = { "bird.wing", "has_more" } } }
            );
            var first = await stream.ResponseStream.ReadAllAsync().ToListAsync();
            Assert.Equal(
                new Animal
                {
                    Id = 1,
                    Bird = new() { Wing = "big" },
                    Etag = first[0].Etag,
                },
                first[0]
            );
        });

        Assert.Equal(store.IsMemory() ? 0 : 5, sql.Length);
        Assert.All(sql, command => Assert.DoesNotMatch("Tail|Description|Age|CreateTime", command));
        Assert.Equal(
            """{"class":"Dog","id":3,"name":"Rex","shelter":{"id":1,"name":"North"}}""",
            (await host.GetAsync("/animals/3?readMask=name,wing,shelter.name")).Stable()
        );
        Assert.Null((await host.GetAsync("/animals/3"))["shelter"]);
        Assert.Equal(
            ["North", null],
            (await host.GetAsync("/animals:aggregate?groupBy=shelter.name")).Each("shelter.name")
        );
        await host.GetAsync("/animals:aggregate?shelterId=9").ExpectAsync(404, "NOT_FOUND");
        Assert.Equal((await host.GetAsync("/animals/1")).Text, (await host.GetAsync("/animals/1?readMask=*")).Text);
        Assert.Equal("id name createTime updateTime etag", (await host.GetAsync("/shelters/1?readMask=*")).Keys());
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Naming_a_relation_nests_it_with_one_query_however_many_rows_there_are(Store store)
    {
        var rows = new RandomLedger(seed: 1).Entries(80);
        await using var host = await LedgerApp.StartAsync(store, rows, entries: entries => entries.NestingDepth(0));
        const string Mask = "readMask=customer.name,customer.home.city,customer.entries.quantity&filter=customerId:*";

        foreach (var size in new[] { 1, 60 })
        {
            var sql = await host.Log.SqlOfAsync(async () =>
                Assert.All(
                    (await host.GetAsync($"/entries?{Mask}&pageSize={size}")).Expect(200).Json["entries"]!.AsArray(),
                    shown =>
                    {
                        var (customer, nested) = (rows[(int)shown!["id"]! - 1].Customer!, shown["customer"]!);
                        Assert.Equal(
                            (customer.Name, customer.Home.City),
                            ((string?)nested["name"], (string?)nested["home"]?["city"])
                        );
                        Assert.Null(nested["home"]?["rooms"] ?? nested["since"] ?? shown["customerId"]);
                        Assert.Equal(
                            customer.Entries.OrderBy(entry => entry.Id).Select(entry => entry.Quantity),
                            nested["entries"]!.AsArray().Select(entry => (int?)entry!["quantity"])
                        );
                    }
                )
            );
            Assert.Equal(3, sql.Length);
        }
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestPostgres)]
    public async Task Bytes_come_in_a_list_or_a_nested_row_only_if_they_are_named_and_no_part_wipes_them(Store store)
    {
        var customer = new Customer
        {
            Id = 1,
            Home = new() { City = "Bern", Photo = [1] },
            Papers = [new() { Title = "Lease", Content = [2] }],
        };
        Entry[] rows =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(id => new Sale
                {
                    Id = id,
                    Scan = new byte[2_000_000],
                    Customer = customer,
                }),
        ];
        await using var host = await LedgerApp.StartAsync(store, rows);

        Answer page = null!;
        var sql = await host.Log.SqlOfAsync(async () => page = await host.GetAsync("/entries"));
        Assert.Equal([".part", ".part", ".part"], page.Each("etag"));
        Assert.DoesNotMatch("scan|photo|papers", page.Text);
        Assert.DoesNotContain("Scan", sql[0]);
        Assert.DoesNotMatch("photo|papers", (await host.GetAsync("/entries/1?readMask=customer")).Text);
        Assert.DoesNotContain("scan", (await host.GetAsync("/customers/1")).Text);

        Assert.Contains("scan", (await host.GetAsync("/entries/1")).Text);
        Assert.Contains("scan", (await host.GetAsync("/entries:stream")).Text);
        Assert.NotNull(Assert.Single((await host.GetAsync("/entries?readMask=scan")).Each("scan")));
        Assert.Matches("AQ==.*Ag==", (await host.GetAsync("/entries/1?readMask=customer.*")).Text);

        var changed = await host.ChangedByAsync(async () =>
        {
            var listed = page.Json["entries"]![0]!.ToJsonString();
            Assert.Contains("Use PATCH", (await host.PutAsync("/entries/1", listed).RefusedAsync("etag")).Message);
            await host.PatchAsync("/entries/1", listed).ExpectAsync(200);
            await host.PatchAsync("/customers/1", page.Json["entries"]![0]!["customer"]!.ToJsonString())
                .ExpectAsync(200);
        });
        Assert.Empty(changed);
    }

    [Fact]
    public async Task The_etag_of_a_part_guards_a_patch_and_refuses_a_put()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        var part = await host.GetAsync("/animals/1?readMask=age");
        var header = part.Headers["ETag"];

        await host.GetAsync("/animals/1?readMask=age", $"If-None-Match: {header}").ExpectAsync(304);
        await host.GetAsync("/animals/1?readMask=wing", $"If-None-Match: {header}", $"If-Match: {header}")
            .ExpectAsync(200);
        await host.PutAsync("/animals/1", part.Text).RefusedAsync("etag");
        await host.PatchAsync("/animals/1", """{"age":4}""", $"If-Match: {header}").ExpectAsync(200);
        await host.PatchAsync("/animals/1", part.Text).ExpectAsync(409, "ETAG_MISMATCH");
    }

    [Fact]
    public async Task A_wrong_mask_is_refused_with_its_cause()
    {
        var customer = new Customer { Id = 1 };
        await using var host = await LedgerApp.StartAsync(
            Store.GuestSqlite,
            Enumerable
                .Range(1, 9)
                .Select(id => new Sale
                {
                    Id = id,
                    Scan = new byte[2_000_000],
                    Customer = customer,
                })
        );
        (string Mask, string Cause)[] wrong =
        [
            ("name,colour", "\"colour\", which is not a field. The fields are: class, id, name"),
            ("customer.colour", "The fields of customer are: id, name"),
            ("customer.home.colour", "The fields of home are: city"),
            ("name.*", "is not a field"),
            ("refund.discount", "is not a field"),
            ("customer.papers.title", "papers is read only as a whole"),
            ("customer.entries.customer.entries", "more than 3 relations"),
            ("customer.entries.customer.entries.name", "more than 3 relations"),
            (string.Join(',', Enumerable.Repeat("name", 201)), "the most is 200"),
            ("customer.entries.scan", "nests more than 16 MiB in one entry"),
        ];

        foreach (var (mask, cause) in wrong)
        {
            Assert.Contains(
                cause,
                (await host.GetAsync($"/entries/1?readMask={mask}").RefusedAsync("readMask")).Message
            );
        }

        await host.GetAsync("/entries?readMask=customer.entries.scan").RefusedAsync("readMask");
        await host.GetAsync("/entries/1?readMask=name", "If-Match: \"1\"").RefusedAsync("If-Match");
        await using var animals = await SharedHost.TakeAsync(Store.Memory);
        await animals.GetAsync("/animals?readMask=name&view=FULL").RefusedAsync("readMask");
    }
}
