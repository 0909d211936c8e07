using Spectre.Console;

namespace GrpcAnimals.Tests;

/// <summary>What a person at a terminal gets.</summary>
public class ScreenTests
{
    [Theory, InlineData(80), InlineData(30)]
    public async Task A_list_fits_the_screen_with_a_line_for_each_animal(int width)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);
        var name = $"{new string('n', 47)}{new string('犬', 40)}";
        await host.PatchAsync("/animals/1", $$"""{"name":"{{name}}"}""").ExpectAsync(200);

        var list = (await host.RunAsync("list", change: terminal => terminal with { Width = width })).Lines;
        var one = await host.RunAsync("get 1", change: terminal => terminal with { Width = width });

        Assert.Equal(3, list.Length);
        Assert.Contains('…', list[1]);
        Assert.All([.. list, .. one.Lines], line => Assert.InRange(line.GetCellWidth(), 1, width));
        Assert.Equal(40, one.Out.Count(unit => unit == '犬'));
        Assert.Contains(name, (await host.RunAsync("list")).Out);
    }

    [Fact]
    public async Task Get_and_delete_take_several_ids_and_a_purge_asks_first()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        static Cli.Terminal Attended(Cli.Terminal terminal) =>
            terminal with
            {
                InIsKeyboard = true,
                ErrorIsScreen = true,
            };

        var some = await host.RunAsync("get 2 9 1 --json");
        (await host.RunAsync("delete 1 9")).Failed("animal 9");
        Assert.Equal("Exported 2 animals.", (await host.RunAsync("export")).Error.TrimEnd());
        (await host.RunAsync("delete 1 2")).Succeeded();
        (await host.RunAsync("delete 1 2 --purge", "\n", Attended)).Failed("Remove 2 animals for good? [y/N]");
        Assert.Equal(["1", "2"], (await host.RunAsync("list --show-deleted --json")).Show("id"));
        (await host.RunAsync("delete 1 2 --purge", "y\n", Attended)).Succeeded();

        Assert.Equal((1, 2), (some.ExitCode, some.Lines.Length));
        Assert.Empty((await host.RunAsync("list --show-deleted --json")).Out);
    }

    [Fact]
    public async Task Help_has_the_protos_comments_and_a_slip_gets_a_suggestion()
    {
        Assert.Contains("Whole years, 0 to 200.", (await Commands.RunAsync(["help", "create"], [])).Succeeded().Out);
        (await Commands.RunAsync(["lsit"], [])).Failed("Did you mean list?");
        (await Commands.RunAsync(["help", "improt"], [])).Failed("Did you mean import?");
        (await Commands.RunAsync(["shelters", "craete"], [])).Failed("Did you mean create?");
        (await Commands.RunAsync(["import", "a.csv", "--dryrun"], [])).Failed("Did you mean --dry-run?");
    }

    [SkippableTheory]
    [InlineData("animals imp", "import")]
    [InlineData("animals create ", "bird dog")]
    [InlineData("animals update 1 --status a", "adopted available")]
    [InlineData("animals import a.csv --dr", "--dry-run")]
    public async Task Bash_completes_commands_options_and_values(string line, string words)
    {
        Skip.IfNot(File.Exists("/bin/bash"), "It needs bash.");
        var animals = string.Join(' ', Shell.Built("animals").Select(word => $"'{word}'"));
        var script = $$"""
            animals() { {{animals}} "$@"; }
            eval "$(animals completion bash)"
            COMP_LINE='{{line}}' COMP_POINT={{line.Length}} COMP_WORDS=({{line}} '') COMP_CWORD={{line.Count(unit =>
                unit == ' '
            )}}
            _animals
            echo "${COMPREPLY[@]}"
            """;

        Assert.Equal([words], (await Shell.RunAsync(Needs.Root, ["/bin/bash", "-c", script])).Succeeded().Lines);
    }
}
