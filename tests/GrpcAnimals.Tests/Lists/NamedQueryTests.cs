using GrpcAnimals.Tests.Kennels;
using ModelUtils;

namespace GrpcAnimals.Tests;

/// <summary>Named queries with a part that .NET works out.</summary>
public class NamedQueryTests
{
    private static int s_floor;

    [SkippableTheory, Stores]
    public async Task A_page_and_its_total_follow_what_the_query_captures(Store store)
    {
        var floor = 0;
        List<int?> ages = [0];
        await using var host = await StartAsync(
            store,
            new NamedQuery<Kennels.Animal>("variable").Where(animal => animal.Age >= floor),
            new NamedQuery<Kennels.Animal>("static").Where(animal => animal.Age >= s_floor),
            new NamedQuery<Kennels.Animal>("list").Where(animal => ages.Contains(animal.Age))
        );
        var animals = new AnimalService.AnimalServiceClient(host.Channel());

        foreach (var least in new[] { 0, 5, 10 })
        {
            int[] expected = [.. Enumerable.Range(0, 3).Select(step => 5 * step).Where(age => age >= least)];
            floor = s_floor = least;
            ages.Clear();
            ages.AddRange(expected.Cast<int?>());
            foreach (var name in new[] { "variable", "static", "list" })
            {
                var page = await animals.ListAnimalsAsync(new() { Query = name, ShowTotalSize = true });

                Assert.Equal(expected, page.Animals.Select(animal => animal.Age));
                Assert.Equal(expected.Length, page.TotalSize);
                Assert.Equal(
                    expected.Select(age => $"{age}"),
                    await host.PageThroughAsync($"/animals?query={name}&pageSize=1", "age")
                );
            }
        }
    }

    [SkippableTheory, Stores]
    public async Task It_can_use_a_part_of_the_time(Store store)
    {
        await using var host = await StartAsync(
            store,
            new NamedQuery<Kennels.Animal>("old").Where((animal, now) => animal.Age > now.Year / 1000)
        );

        Assert.Equal(["5", "10"], (await host.GetAsync("/animals?query=old").ExpectAsync(200)).Each("age"));
    }

    private static async Task<SampleHost> StartAsync(Store store, params NamedQuery<Kennels.Animal>[] queries)
    {
        var host = await SampleHost.StartAsync(
            KennelApp.Of<OpenContext>(store, Tenancy.Ambient, queries: queries),
            store
        );
        await host.SeedAsync(Enumerable.Range(0, 3).Select(step => $$"""{"class":"Dog","age":{{5 * step}}}"""));
        return host;
    }
}
