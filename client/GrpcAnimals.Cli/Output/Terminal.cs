using System.Globalization;
using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>The standard streams, and whether a person is looking at each.</summary>
internal sealed record Terminal(Stream In, TextWriter Out, TextWriter Error)
{
    public bool OutIsScreen { get; init; }

    public bool ErrorIsScreen { get; init; }

    public bool InIsKeyboard { get; init; }

    /// <summary>How many columns the screen has. Null if the output goes elsewhere.</summary>
    public int? Width { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public static Terminal OfProcess()
    {
        Console.OutputEncoding = new UTF8Encoding(false);
        var output = Console.IsOutputRedirected
            ? new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16)
            : Console.Out;
        return new(Console.OpenStandardInput(), output, Console.Error)
        {
            OutIsScreen = !Console.IsOutputRedirected,
            ErrorIsScreen = !Console.IsErrorRedirected,
            InIsKeyboard = !Console.IsInputRedirected,
            Width = !Console.IsOutputRedirected && Console.WindowWidth is > 0 and var width ? width : null,
        };
    }

    /// <summary>Text with escapes in place of what a terminal would act on: control characters and changes of direction.</summary>
    public static string Harmless(string text)
    {
        static bool Acts(char unit) =>
            char.IsControl(unit) || unit is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

        return string.Concat(
            text.Select(unit =>
                unit switch
                {
                    '\n' => @"\n",
                    '\r' => @"\r",
                    '\t' => @"\t",
                    _ => Acts(unit)
                        ? string.Create(CultureInfo.InvariantCulture, $@"\u{(int)unit:x4}")
                        : unit.ToString(),
                }
            )
        );
    }

    /// <summary>Asks, if there is someone to answer. A script has decided already.</summary>
    public async Task<bool> ConfirmAsync(string question, CancellationToken cancellationToken)
    {
        if (!InIsKeyboard || !ErrorIsScreen)
        {
            return true;
        }

        await Error.WriteAsync($"{question} [y/N] ");
        using var reader = new StreamReader(In, leaveOpen: true);
        var answer = await reader.ReadLineAsync(CancellationToken.None).AsTask().WaitAsync(cancellationToken);
        return answer?.Trim().ToUpperInvariant() is "Y" or "YES";
    }

    /// <summary>One line on stderr.</summary>
    public void Note(string line) => Error.WriteLine(Harmless(line));
}
