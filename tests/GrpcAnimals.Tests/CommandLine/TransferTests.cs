namespace GrpcAnimals.Tests;

public class TransferTests
{
    [Theory]
    [InlineData("csv")]
    [InlineData("jsonl")]
    public async Task Export_then_import_keeps_every_writable_field(string format)
    {
        await using var from = await TestHost.StartAsync();
        await using var to = await TestHost.StartAsync();
        var source = new RandomAnimals(seed: 8);
        await from.Shelters.CreateShelterAsync(new() { Shelter = new() { Animals = { source.Next(300) } } });
        await from.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(1000) } });
        await to.CreateAsync("{}", "/shelters");
        var file = from.Scratch.PathOf($"animals.{format}");

        (await from.RunAsync($"export --output \"{file}\"")).Succeeded();
        var imported = await to.RunAsync($"import \"{file}\"");

        static ValueTask<List<Animal>> AllAsync(TestHost host) =>
            host
                .Animals.ListAllAsync(new() { View = View.Full, PageSize = 1000 })
                .Select(RandomAnimals.Writable)
                .ToListAsync();
        Assert.Equal(["Imported 1300 animals."], imported.Succeeded().Lines);
        Assert.Equal(await AllAsync(from), await AllAsync(to));
    }

    [SkippableFact]
    public async Task An_export_writes_through_a_link_and_a_failed_one_leaves_the_file_alone()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges there.");
        await using var host = await TestHost.StartWithSamplesAsync();
        await host.DeleteAsync("/animals/1").ExpectAsync(204);
        var (file, link) = (host.Scratch.PathOf("file.csv"), host.Scratch.PathOf("link.csv"));
        File.CreateSymbolicLink(link, file);

        (await host.RunAsync($"export --show-deleted -o \"{link}\"")).Succeeded();
        (await host.RunAsync($"export --filter ( -o \"{link}\"")).Failed("filter is wrong");

        var read = await Commands.DryRunAsync(await File.ReadAllBytesAsync(file));
        Assert.Equal(2, read.Lines.Length);
        Assert.Contains("come in as live animals: 1.", read.Error);
    }

    [Fact]
    public async Task A_cell_that_a_spreadsheet_would_run_is_exported_as_text()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        await host.PatchAsync("/animals/1", """{"name":"=1+1","wing":"\t@x"}""").ExpectAsync(200);

        var lines = (await host.RunAsync("export --format csv --filter class=Bird")).Succeeded().Lines;

        Assert.Matches("^1,Bird,'=1\\+1,3,.*,\"'\t@x\",,,$", Assert.Single(lines[1..]));
    }

    [Theory]
    [InlineData("Dog,old,", "line 1502, column \"age\"")]
    [InlineData("Dog,1,7", "line 1502, column \"shelter id\": there is no shelter 7")]
    public async Task A_bad_row_late_in_the_file_stores_nothing(string row, string message)
    {
        await using var host = await TestHost.StartAsync();

        (
            await host.RunAsync(
                "import",
                $"class,age,shelter id\n{string.Concat(Enumerable.Repeat("Dog,1,\n", 1500))}{row}"
            )
        ).Failed(message);

        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [Fact]
    public async Task The_same_records_are_added_again_only_under_a_new_label()
    {
        await using var host = await TestHost.StartAsync();

        await host.RunAsync("import -", "class\nDog\nDog");
        var again = await host.RunAsync("import --json", """[{"class":"Dog"},{"class":"dog"}]""");
        await host.RunAsync("import --label second", "class\nDog\nDog");

        Assert.Equal(["""{"imported":0,"alreadyImported":2}"""], again.Lines);
        Assert.Equal(4, (await host.GetAsync("/animals")).Each("id").Count);
    }
}
