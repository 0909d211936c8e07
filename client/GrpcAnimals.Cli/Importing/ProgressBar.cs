using Spectre.Console;

namespace GrpcAnimals.Cli;

internal static class ProgressBar
{
    /// <summary>Runs work that reports how much of <paramref name="total"/> is done. The bar shows only on a screen.</summary>
    public static Task RunAsync(Terminal terminal, string title, long total, Func<Action<long>, Task> work) =>
        terminal.ErrorIsScreen
            ? AnsiConsole
                .Create(new() { Out = new AnsiConsoleOutput(terminal.Error) })
                .Progress()
                .AutoClear(true)
                .StartAsync(progress =>
                {
                    var bar = progress.AddTask(title, maxValue: Math.Max(total, 1));
                    return work(done =>
                    {
                        if (done > bar.Value)
                        {
                            bar.Value = done;
                        }
                    });
                })
            : work(_ => { });
}
