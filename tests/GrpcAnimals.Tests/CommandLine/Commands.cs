using System.CommandLine.Parsing;
using System.Text;
using GrpcAnimals.Cli;

namespace GrpcAnimals.Tests;

/// <summary>Runs <c>animals</c> in this process.</summary>
internal static class Commands
{
    public static Task<Ended> RunAsync(this TestHost host, string command, string input = "") =>
        RunAsync(
            [.. CommandLineParser.SplitCommandLine(command), "--server", $"{host.Grpc}"],
            Encoding.UTF8.GetBytes(input)
        );

    public static Task<Ended> DryRunAsync(string input, params string[] options) =>
        DryRunAsync(Encoding.UTF8.GetBytes(input), options);

    public static Task<Ended> DryRunAsync(byte[] input, params string[] options) =>
        RunAsync(["import", "--dry-run", .. options], input);

    public static async Task<Ended> RunAsync(string[] arguments, byte[] input)
    {
        using StringWriter output = new(),
            error = new();
        var exitCode = await AnimalsCommand.RunAsync(arguments, new Terminal(new MemoryStream(input), output, error));
        return new(exitCode, output.ToString(), error.ToString());
    }
}
