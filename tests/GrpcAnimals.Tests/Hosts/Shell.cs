using System.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>What a program left when it ended.</summary>
internal sealed record Ended(int ExitCode, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public Ended Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}{Out}");
        return this;
    }

    /// <summary>Asserts a failure that says this on stderr, with nothing on stdout and no stack trace.</summary>
    public Ended Failed(string message)
    {
        Assert.True(Error.Contains(message, StringComparison.Ordinal), $"Expected {message}\nin {Error}");
        Assert.Equal((true, "", false), (ExitCode != 0, Out, Error.Contains("   at ")));
        return this;
    }
}

internal static class Shell
{
    /// <summary>Starts a program with none of the user's own settings for ours.</summary>
    public static Process Start(string folder, string[] command, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start
            .Environment.Keys.Where(name => name.Split('_')[0] is "ANIMALS" or "OTEL")
            .ToList()
            .ForEach(name => start.Environment.Remove(name));
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start)!;
    }

    public static async Task<Ended> RunAsync(
        string folder,
        string[] command,
        params (string Name, string Value)[] variables
    )
    {
        using var process = Start(folder, command, variables);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }

    /// <summary>The command that runs one of this solution's programs.</summary>
    public static string[] Built(string name, params string[] arguments)
    {
        var project = name switch
        {
            "animals" => "client/GrpcAnimals.Cli",
            "dotnet-protohierarchy" => "server/ProtoHierarchy.Tool",
            _ => "server/GrpcAnimals.Server",
        };
        var output = Path.GetRelativePath(
            Path.Combine(Needs.Root, "tests", "GrpcAnimals.Tests"),
            AppContext.BaseDirectory
        );
        return ["dotnet", Path.Combine(Needs.Root, project, output, $"{name}.dll"), .. arguments];
    }
}
