using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace GrpcAnimals.Cli;

/// <summary>Reads delimited text. The header is the early row that names the most fields.</summary>
internal static class CsvSource
{
    public static Source Read(TextDecoding text, string? named, Func<string, bool> isKnown, Terminal terminal)
    {
        var delimiter = named switch
        {
            null => DelimiterOf(text, isKnown),
            "tab" or @"\t" => "\t",
            [not ('"' or '\r' or '\n' or ' ')] => named,
            _ => throw new UserException("--delimiter must be tab, or one character that is no quote or space."),
        };
        return Lines(text, delimiter).Take(TableLine.RowsSearched).MaxBy(line => line.Rank(isKnown)) switch
        {
            null or { Cells: [] } => throw new UserException(
                "The file has no header. It is empty, or its first quote is never closed."
            ),
            { Cells: [['<', ..], ..] } => throw new UserException(
                "The file is XML or HTML. Save it as CSV, and import that."
            ),
            var header => header.Heads(Lines(text, delimiter), CellGuard.Remove, terminal),
        };
    }

    /// <summary>Only the header is shown to the detector, since a title above it has other punctuation.</summary>
    private static string DelimiterOf(TextDecoding text, Func<string, bool> isKnown)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture);
        using var reader = text.Read();
        var head = new char[1 << 16];
        var header = new string(head, 0, reader.ReadBlock(head))
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Take(TableLine.RowsSearched)
            .MaxBy(line => new TableLine(0, line.Split(settings.DetectDelimiterValues, default)).Rank(isKnown));
        return ConfigurationFunctions.GetDelimiter(new(header ?? "", settings));
    }

    private static IEnumerable<TableLine> Lines(TextDecoding text, string delimiter)
    {
        const string OpenQuote = "a quoted cell is not closed, or has text after its closing quote.";
        string? problem = null;
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            TrimOptions = TrimOptions.Trim,
            IgnoreBlankLines = false,
            MaxFieldSize = 1 << 20,

            // A quote inside a bare cell, as in 12" tail, is plain text.
            BadDataFound = found => problem = found.Field.TrimStart().StartsWith('"') ? OpenQuote : problem,
        };
        using var parser = new CsvParser(text.Read(), settings);
        for (var line = 1L; ; line = parser.RawRow + 1)
        {
            var cells = Next(parser);
            if (cells is null || problem is not null)
            {
                yield return new(line, [], OpenQuote);
            }
            else if (!Array.TrueForAll(cells, string.IsNullOrWhiteSpace))
            {
                yield return new(line, cells);
            }

            problem = null;
            if (cells is null or [])
            {
                yield break;
            }
        }
    }

    /// <summary>The next row's cells: none at the end, and null if a cell runs on without one.</summary>
    private static string[]? Next(CsvParser parser)
    {
        try
        {
            return parser.Read() ? parser.Record : [];
        }
        catch (MaxFieldSizeException)
        {
            return null;
        }
    }
}
