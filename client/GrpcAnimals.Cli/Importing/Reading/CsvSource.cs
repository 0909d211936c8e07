using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace GrpcAnimals.Cli;

/// <summary>Reads delimited text. The header is the early row, under any usual delimiter, that names the most fields.</summary>
internal static class CsvSource
{
    private static readonly string[] s_delimiters = [",", ";", "\t", "|"];

    public static Source Read(TextDecoding text, string? delimiter, Func<string, bool> isKnown, Terminal terminal)
    {
        string[] delimiters = delimiter switch
        {
            null => s_delimiters,
            "tab" or @"\t" => ["\t"],
            [not ('"' or '\r' or '\n' or ' ')] => [delimiter],
            _ => throw new UserException("--delimiter must be tab, or one character that is no quote or space."),
        };
        var (found, header) = FindHeader(text, isKnown, delimiters);
        return header.Heads(Lines(text, found), CellGuard.Remove, terminal);
    }

    private static (string Delimiter, TableLine Header) FindHeader(
        TextDecoding text,
        Func<string, bool> isKnown,
        string[] delimiters
    )
    {
        var ranked = delimiters
            .SelectMany(
                delimiter => Lines(text, delimiter).Take(TableLine.RowsSearched),
                (delimiter, row) => (Delimiter: delimiter, Row: row)
            )
            .Where(found => found.Row.Cells.Length > 0)
            .GroupBy(found => found.Row.Rank(isKnown))
            .MaxBy(group => group.Key);
        if (ranked is null)
        {
            throw new UserException("The file has no header. It is empty, or its first quote is never closed.");
        }

        var first = ranked.OrderBy(found => found.Row.Line).ThenByDescending(found => found.Row.Cells.Length).ToList();
        if (
            first is [{ Row.Cells.Length: > 1 } best, { Row.Cells.Length: > 1 } rival, ..]
            && rival.Row.Line == best.Row.Line
            && ranked.Key.Known > 0
        )
        {
            throw new UserException(
                $"The delimiter is unclear: line {best.Row.Line} reads as a header with {best.Delimiter} and with {rival.Delimiter}. Pass --delimiter."
            )
            {
                Fixes = [new("--delimiter", best.Delimiter == "\t" ? "tab" : best.Delimiter)],
            };
        }

        return first[0].Row.Cells[0].StartsWith('<')
            ? throw new UserException("The file is XML or HTML. Save it as CSV, and import that.")
            : first[0];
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
