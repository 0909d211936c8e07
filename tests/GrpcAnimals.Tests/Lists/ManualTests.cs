using System.Text.RegularExpressions;

namespace GrpcAnimals.Tests;

public class ManualTests
{
    [SkippableTheory, Stores]
    public async Task The_examples_in_the_manual_give_what_it_says(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        var lines = await File.ReadAllLinesAsync(Path.Combine(Needs.Root, "docs", "querying.md"));
        await host.SeedAsync(lines.Where(line => line.StartsWith("{\"class\"", StringComparison.Ordinal)));
        var examples = lines
            .Select(line => Regex.Match(line, @"^\| `(\w+=.*)` \| (.*) \|$"))
            .Where(match => match.Success)
            .ToList();

        Assert.NotEmpty(examples);
        foreach (var (query, names) in examples.Select(match => (match.Groups[1].Value, match.Groups[2].Value)))
        {
            Assert.Equal(
                $"{query}: {names}",
                $"{query}: {string.Join(", ", (await host.GetAsync($"/animals?{query}")).Each("name"))}"
            );
        }
    }
}
