using System.ComponentModel;
using System.Diagnostics;
using CliWrap;
using CliWrap.Buffered;

namespace ProtoHierarchy.Tool.Projects;

/// <summary>Runs other programs.</summary>
internal static class Programs
{
    private const int ShownLines = 20;

    /// <summary>Gives what it printed.</summary>
    /// <exception cref="Refusal">It failed. The message starts with <paramref name="failure"/>, and has the end of what it printed.</exception>
    public static async Task<string> RunAsync(
        ProcessStartInfo start,
        string failure,
        CancellationToken cancellationToken
    )
    {
        try
        {
            var ended = await Cli.Wrap(start.FileName)
                .WithArguments(start.ArgumentList)
                .WithWorkingDirectory(start.WorkingDirectory)
                .WithEnvironmentVariables(start.Environment.AsReadOnly())
                .WithValidation(CommandResultValidation.None)
                .ExecuteBufferedAsync(cancellationToken);
            var lines = $"{ended.StandardOutput}\n{ended.StandardError}".Split(
                '\n',
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            );
            return ended.IsSuccess
                ? ended.StandardOutput
                : throw new Refusal(
                    string.Join(Environment.NewLine, [$"{failure}:", .. lines.Distinct().TakeLast(ShownLines)])
                );
        }
        catch (Win32Exception error)
        {
            throw new Refusal($"{failure}: {error.GetBaseException().Message}");
        }
    }
}
