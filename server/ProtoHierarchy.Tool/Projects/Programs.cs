using System.ComponentModel;
using System.Diagnostics;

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
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Start(start, failure);
        process.StandardInput.Close();
        using var stop = cancellationToken.Register(() => process.Kill(entireProcessTree: true));
        var (output, errors) = (
            process.StandardOutput.ReadToEndAsync(cancellationToken),
            process.StandardError.ReadToEndAsync(cancellationToken)
        );
        await process.WaitForExitAsync(cancellationToken);
        var lines = $"{await output}\n{await errors}".Split(
            '\n',
            StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
        );
        return process.ExitCode == 0
            ? await output
            : throw new Refusal(
                string.Join(Environment.NewLine, [$"{failure}:", .. lines.Distinct().TakeLast(ShownLines)])
            );
    }

    private static Process Start(ProcessStartInfo start, string failure)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new Refusal($"{failure}: {error.Message}");
        }
    }
}
