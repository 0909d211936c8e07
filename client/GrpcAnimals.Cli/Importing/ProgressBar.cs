using Spectre.Console;

namespace GrpcAnimals.Cli;

internal static class ProgressBar
{
    /// <summary>Runs work that reports how much of <paramref name="total"/> is done, and how many rows. The bar shows only on a screen.</summary>
    public static Task RunAsync(Terminal terminal, string title, long total, Func<Action<long, long>, Task> work) =>
        terminal.ErrorIsScreen
            ? AnsiConsole
                .Create(new() { Out = new AnsiConsoleOutput(terminal.Error) })
                .Progress()
                .AutoClear(true)
                .Columns(
                    new TaskDescriptionColumn(),
                    new ProgressBarColumn { Width = 24 },
                    new PercentageColumn(),
                    new RemainingTimeColumn()
                )
                .StartAsync(progress =>
                {
                    var bar = progress.AddTask(title, maxValue: Math.Max(total, 1));
                    return work(
                        (done, rows) =>
                        {
                            if (done > bar.Value)
                            {
                                (bar.Value, bar.Description) = (done, $"{title} {rows:N0} rows");
                            }
                        }
                    );
                })
            : work((_, _) => { });
}
