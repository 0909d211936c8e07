using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace GrpcAnimals.Cli;

/// <summary>Reads delimited text. The header is the early row, under any usual delimiter, that names the most fields.</summary>
internal static class CsvSource
{
    private const int RowsSearched = 20;

    private static readonly string[] s_delimiters = [",", ";", "\t", "|"];

    public static IEnumerable<SourceRow> Read(
        TextDecoding text,
        ColumnMap columns,
        string? delimiter,
        bool needsClass,
        Terminal terminal
    )
    {
        string[] delimiters = delimiter switch
        {
            null => s_delimiters,
            "tab" or @"\t" => ["\t"],
            [not ('"' or '\r' or '\n' or ' ')] => [delimiter],
            _ => throw new UserException("--delimiter must be tab, or one character that is no quote or space."),
        };
        var header = FindHeader(text, columns, delimiters);
        columns.CheckHeader(header.Cells, needsClass);
        if (header.Index > 0)
        {
            terminal.Note($"The header is on line {header.Line}. What is above it is skipped.");
        }

        return Records(text, header.Delimiter).Skip(header.Index + 1).Select(record => ToRow(record, header.Cells));
    }

    private static Record FindHeader(TextDecoding text, ColumnMap columns, string[] delimiters)
    {
        var ranked = delimiters
            .SelectMany(delimiter => Records(text, delimiter).Take(RowsSearched))
            .Where(record => record.Cells.Length > 0)
            .GroupBy(record =>
                (
                    Known: record.Cells.Count(columns.Knows),
                    Before: record.Cells.Any(columns.Knows) ? 0 : record.Cells.Length
                )
            )
            .MaxBy(group => group.Key);
        if (ranked is null)
        {
            throw new UserException("The file has no header. It is empty, or its first quote is never closed.");
        }

        var first = ranked.OrderBy(record => record.Line).ThenByDescending(record => record.Cells.Length).ToList();
        if (
            first is [{ Cells.Length: > 1 } best, { Cells.Length: > 1 } rival, ..]
            && rival.Line == best.Line
            && ranked.Key.Known > 0
        )
        {
            throw new UserException(
                $"The delimiter is unclear: line {best.Line} reads as a header with {best.Delimiter} and with {rival.Delimiter}. Pass --delimiter."
            );
        }

        return first[0].Cells[0].StartsWith('<')
            ? throw new UserException("The file is XML or HTML. Save it as CSV, and import that.")
            : first[0];
    }

    private static SourceRow ToRow(Record record, string[] header) =>
        record.Problem is not null ? new(record.Line, [], record.Problem)
        : record.Cells.Skip(header.Length).Any(cell => !string.IsNullOrWhiteSpace(cell))
            ? new(
                record.Line,
                [],
                $"it has {record.Cells.Length} cells, and the header has {header.Length}. Put quotes around a cell that holds the delimiter."
            )
        : new(record.Line, [.. header.Zip(record.Cells, (column, cell) => new Cell(column, CellGuard.Remove(cell)))]);

    /// <summary>The rows that are not blank.</summary>
    private static IEnumerable<Record> Records(TextDecoding text, string delimiter)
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
        using var parser = new CsvParser(text.Read(), settings, leaveOpen: true);
        for (var (index, line) = (0, 1L); ; line = parser.RawRow + 1)
        {
            var cells = Next(parser);
            if (cells is null || problem is not null)
            {
                yield return new(delimiter, index++, line, [], OpenQuote);
            }
            else if (!Array.TrueForAll(cells, string.IsNullOrWhiteSpace))
            {
                yield return new(delimiter, index++, line, cells);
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

    private sealed record Record(string Delimiter, int Index, long Line, string[] Cells, string? Problem = null);
}
