extern alias cli;

global using Cli = cli::GrpcAnimals.Cli;
using System.CommandLine.Parsing;
using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace GrpcAnimals.Tests;

/// <summary>Runs <c>animals</c> in this process, on 15 June 2030.</summary>
internal static class Commands
{
    public static Task<Ended> RunAsync(
        this RestHost host,
        string command,
        string input = "",
        Func<Cli.Terminal, Cli.Terminal>? change = null
    ) =>
        RunAsync(
            [.. CommandLineParser.SplitCommandLine(command), "--server", $"{host.Grpc}"],
            Encoding.UTF8.GetBytes(input),
            change
        );

    public static Task<Ended> DryRunAsync(string input, params string[] options) =>
        DryRunAsync(Encoding.UTF8.GetBytes(input), options);

    public static Task<Ended> DryRunAsync(byte[] input, params string[] options) =>
        RunAsync(["import", "--dry-run", .. options], input);

    public static async Task<Ended> RunAsync(
        string[] arguments,
        byte[] input,
        Func<Cli.Terminal, Cli.Terminal>? change = null
    )
    {
        using StringWriter output = new(),
            error = new();
        var terminal = new Cli.Terminal(new MemoryStream(input), output, error) { Clock = On(2030, 6, 15) };
        var exitCode = await Cli.AnimalsCommand.RunAsync(arguments, change?.Invoke(terminal) ?? terminal);
        return new(exitCode, output.ToString(), error.ToString());
    }

    public static TimeProvider On(int year, int month, int day) =>
        new FakeTimeProvider(new(year, month, day, 12, 0, 0, TimeSpan.Zero));

    /// <summary>Runs the command that a refusal ends with.</summary>
    public static Task<Ended> FollowAsync(this Ended refusal, string input) =>
        refusal.FollowAsync(Encoding.UTF8.GetBytes(input));

    public static Task<Ended> FollowAsync(this Ended refusal, byte[] input)
    {
        var line = refusal.Failed("This would get past it:").Error.TrimEnd().Split('\n')[^1];
        return RunAsync([.. CommandLineParser.SplitCommandLine(line.Replace('\'', '"')).Skip(1)], input);
    }

    /// <summary>Asserts a refusal that says these things, and that advises no command, since that would be a guess.</summary>
    public static void Asked(this Ended ended, params string[] parts)
    {
        Assert.All(parts, part => ended.Failed(part));
        Assert.DoesNotContain("get past", ended.Error);
    }

    /// <summary>The values of some keys in each animal that is not deleted.</summary>
    public static async Task<string[]> ShowAsync(this RestHost host, params string[] keys) =>
        (await host.RunAsync("list --json")).Show(keys);

    /// <summary>The values of some keys in each record that was printed.</summary>
    public static string[] Show(this Ended ended, params string[] keys) =>
        [
            .. ended
                .Succeeded()
                .Lines.Select(line =>
                    string.Join(' ', keys.Select(key => JsonNode.Parse(line)![key]?.ToString() ?? "-"))
                ),
        ];
}
