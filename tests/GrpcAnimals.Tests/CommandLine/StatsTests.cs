using Spectre.Console;

namespace GrpcAnimals.Tests;

public class StatsTests
{
    [Fact]
    public async Task Groups_are_a_table_with_bars_or_the_objects_that_rest_gives()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        await host.CreateAsync("""{"class":"Dog","age":1}""");
        await host.CreateAsync("""{"class":"Dog","status":"ADOPTED"}""");
        async Task<string[]> StatsAsync(string options) => (await host.RunAsync($"stats {options}")).Succeeded().Lines;

        Assert.Equal(
            [
                "class  status     count  avg(age)",
                $"Bird   AVAILABLE      1      3.00  {new string('█', 20)}",
                $"Dog    AVAILABLE      2      4.50  {new string('█', 40)}",
                $"Dog    ADOPTED        1   (unset)  {new string('█', 20)}",
            ],
            await StatsAsync("--by class,status --measures count --measures avg(age)")
        );
        Assert.Equal(
            (await host.GetAsync("/animals:aggregate?groupBy=age")).Json["groups"]!
                .AsArray()
                .Select(group => group!.ToJsonString()),
            await StatsAsync("--by age --json")
        );
        Assert.Equal(
            $"Dog    AVAILABLE      2  {new string('█', 15)}",
            (await host.RunAsync("stats --by class,status", change: terminal => terminal with { Width = 40 })).Lines[2]
        );
        (await host.RunAsync("delete 1")).Succeeded();
        Assert.Equal(["count", "3"], await StatsAsync(""));
        Assert.Equal(
            ["""{"day(createTime)":"2029-12-31","count":2}"""],
            await StatsAsync(
                "--by day(createTime) --time-zone America/Chicago --filter age>2 --query available --show-deleted --json"
            )
        );
        Assert.Equal("No animals found.", (await host.RunAsync("stats --by class --filter age>9")).Error.TrimEnd());
    }

    [Fact]
    public async Task Keys_are_harmless_text_and_give_way_to_the_numbers_on_a_narrow_screen()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var wide = new string('犬', 60);
        foreach (
            var (name, age) in new[]
            {
                ("null", 0),
                ("\"(unset)\"", 1),
                ("\"[red]\\u001b[2J\"", 100),
                ($"\"{wide}\"", 200),
            }
        )
        {
            await host.CreateAsync($$"""{"class":"Dog","name":{{name}},"age":{{age}}}""");
        }

        const string Command = "stats --by name --measures sum(age)";
        var piped = (await host.RunAsync(Command)).Lines;

        Assert.Equal(
            [
                "name sum(age)",
                "\"(unset)\" 1 ▎",
                $@"[red]\u001b[2J 100 {new string('█', 20)}",
                $"{wide} 200 {new string('█', 40)}",
                "(unset) 0",
            ],
            piped.Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))
        );
        foreach (var width in new[] { 80, 30, 16 })
        {
            var lines = (await host.RunAsync(Command, change: terminal => terminal with { Width = width })).Lines;
            Assert.Equal(piped.Length, lines.Length);
            Assert.All(lines, line => Assert.InRange(line.GetCellWidth(), 1, width));
            Assert.Matches(width > 16 ? "犬… +200  █+$" : "犬… +200$", lines[3]);
        }
    }
}
