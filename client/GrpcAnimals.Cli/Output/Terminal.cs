using System.Globalization;
using System.Text;

namespace GrpcAnimals.Cli;

/// <summary>The standard streams, and whether a person is looking at each.</summary>
internal sealed record Terminal(Stream In, TextWriter Out, TextWriter Error)
{
    public bool OutIsScreen { get; init; }

    public bool ErrorIsScreen { get; init; }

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

    /// <summary>One line on stderr.</summary>
    public void Note(string line) => Error.WriteLine(Harmless(line));
}
