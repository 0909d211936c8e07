namespace GrpcAnimals.Tests;

/// <summary>A page reads the small rows that it refers to in its own query, and the others once each.</summary>
public class JoinedPageTests
{
    [SkippableTheory]
    [InlineData(Store.GuestSqlite, Mapping.PerHierarchy)]
    [InlineData(Store.GuestPostgres, Mapping.PerType)]
    [InlineData(Store.GuestMariaDb, Mapping.PerHierarchy)]
    public async Task Either_way_a_row_is_as_a_get_gives_it(Store store, Mapping mapping)
    {
        await using var host = await MuseumApp.StartAsync(store, mapping);
        var random = new RandomItems(seed: 37);
        await RandomItems.SeedRelatedAsync(host);
        var items = Enumerable.Range(1, 12).Select(id => random.Item(id));
        await host.PostAsync("/items:batchCreate", $$"""{"items":[{{string.Join(',', items)}}]}""").ExpectAsync(200);

        // A maker's texts have a most length, and a shelf's label has none.
        foreach (var (mask, queries) in new[] { ("maker.name,foundry.name", 1), ("maker.name,shelf.label", 2) })
        {
            var page = default(Answer);
            var sql = await host.Log.SqlOfAsync(async () =>
                page = await host.GetAsync($"/items?readMask={mask}&orderBy=id desc").ExpectAsync(200)
            );

            var each = new List<string>();
            foreach (var id in Enumerable.Range(1, 12).Reverse())
            {
                each.Add((await host.GetAsync($"/items/{id}?readMask={mask}")).Text);
            }

            Assert.Equal($$"""{"items":[{{string.Join(',', each)}}]}""", page!.Text);
            Assert.Contains("\"maker\":{", page.Text);
            Assert.Equal(queries, sql.Length);
        }
    }
}
