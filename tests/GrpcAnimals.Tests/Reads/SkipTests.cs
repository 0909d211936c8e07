namespace GrpcAnimals.Tests;

public class SkipTests
{
    [SkippableTheory, Stores]
    public async Task A_page_starts_so_many_rows_on_and_its_token_goes_on_from_there(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { new RandomAnimals(seed: 3).Next(60) } });

        foreach (var order in new[] { "id", "age desc", "name", "wing" })
        {
            var list = $"/animals?readMask=id&orderBy={order}&filter=id!=9";
            var all = (await host.GetAsync($"{list}&pageSize=60")).Each("id");
            foreach (var skip in new[] { 1, 20, 44 })
            {
                var page = await host.GetAsync($"{list}&pageSize=7&skip={skip}&showTotalSize=true");
                Assert.Equal(all.Skip(skip).Take(7), page.Each("id"));
                Assert.Equal("59", page["totalSize"]);
                var after = $"{list}&pageSize=7&pageToken={page["nextPageToken"]}";
                Assert.Equal(all.Skip(skip + 7).Take(7), (await host.GetAsync(after)).Each("id"));
                Assert.Equal(all.Skip(skip + 12).Take(7), (await host.GetAsync($"{after}&skip=5")).Each("id"));
            }

            Assert.Equal("""{"animals":[]}""", (await host.GetAsync($"{list}&pageSize=7&skip={int.MaxValue}")).Text);
        }

        await host.Animals.ListAnimalsAsync(new() { Skip = -1 }).RefusedAsync(StatusCode.InvalidArgument, "skip");
    }
}
