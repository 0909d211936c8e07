using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace GrpcAnimals.Cli;

/// <summary>Reads one sheet of an .xlsx file, a row at a time.</summary>
internal static class WorkbookSource
{
    private const long MostUnpacked = 1L << 30;

    /// <summary>All but the sheets is held in memory, and most of that is the text of the cells.</summary>
    private const long MostHeld = 64L << 20;

    public static bool Recognises(Stream input)
    {
        var head = new byte[4];
        input.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        input.Position = 0;
        return head is [0x50, 0x4B, 3, 4];
    }

    public static Source Read(Stream input, string? named, Func<string, bool> isKnown, Terminal terminal)
    {
        var sheets = Guard(() => FindSheets(input, isKnown));
        var fitting = named is null
            ? sheets
                .Where(sheet => sheet.IsVisible)
                .GroupBy(sheet => Math.Min(sheet.Header.Rank(isKnown).Known, 2))
                .MaxBy(group => group.Key)
                ?.ToList()
                ?? []
            : sheets.FindAll(sheet => sheet.Name.Equals(named, StringComparison.OrdinalIgnoreCase));
        if (fitting is not [var chosen])
        {
            var choices = fitting.Count > 0 ? fitting : sheets;
            var cause = named is null
                ? "Choose a sheet with --sheet"
                : $"The workbook has no sheet \"{named}\" with rows in it";
            throw choices.Count == 0
                ? new UserException(
                    "The workbook has no rows that can be read. Save its sheet as CSV, and import that."
                )
                : new UserException($"{cause}. It has {Words.Quoted(choices.Select(sheet => sheet.Name))}.")
                {
                    Fixes = [new("--sheet", choices[0].Name)],
                };
        }

        if (sheets.Count > 1)
        {
            terminal.Note(
                $"Reading the sheet \"{chosen.Name}\", and not {Words.Quoted(sheets.Where(sheet => sheet != chosen).Select(sheet => sheet.Name))}."
            );
        }

        // A sheet may have cells to the right of its header. No delimiter can have put them there.
        var lines = Lines(input, chosen, terminal)
            .Select(line => line with { Cells = [.. line.Cells.Take(chosen.Header.Cells.Length)] });
        return chosen.Header.Heads(lines, cell => cell.Trim() is { Length: > 0 } text ? text : null, terminal);
    }

    private static List<Sheet> FindSheets(Stream input, Func<string, bool> isKnown)
    {
        CheckSize(input);
        using var reader = Open(input);
        var (sheets, index) = (new List<Sheet>(), 0);
        do
        {
            if (Lines(reader).Take(TableLine.RowsSearched).MaxBy(line => line.Rank(isKnown)) is { } header)
            {
                sheets.Add(new(index, reader.Name, reader.VisibleState == "visible", header));
            }

            index++;
        } while (reader.NextResult());
        return sheets;
    }

    /// <summary>A part is never unpacked beyond the size that the archive gives for it.</summary>
    private static void CheckSize(Stream input)
    {
        using var archive = new ZipArchive(input, ZipArchiveMode.Read, leaveOpen: true);
        if (archive.GetEntry("xl/workbook.xml") is null)
        {
            throw new UserException(
                "The file is a zip archive, and no .xlsx workbook. Unpack it, or save it as .xlsx or CSV."
            );
        }

        var parts = archive.Entries.Where(part =>
            part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
            || part.Name.EndsWith(".rels", StringComparison.OrdinalIgnoreCase)
        );
        if (
            archive.Entries.Sum(part => (double)part.Length) > MostUnpacked
            || parts
                .Where(part => !part.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal))
                .Sum(part => (double)part.Length) > MostHeld
        )
        {
            throw new UserException(
                $"The workbook is too large: unpacked, it may have {MostUnpacked >> 20} MiB, and {MostHeld >> 20} MiB of text and styles. Save its sheet as CSV, which has no limit."
            );
        }
    }

    private static IExcelDataReader Open(Stream input)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        input.Position = 0;
        return ExcelReaderFactory.CreateOpenXmlReader(input, new() { LeaveOpen = true });
    }

    private static IEnumerable<TableLine> Lines(Stream input, Sheet sheet, Terminal terminal)
    {
        using var reader = Open(input);
        for (var index = 0; index < sheet.Index; index++)
        {
            reader.NextResult();
        }

        using var errors = WorkbookCells.ErrorsIn(input, sheet.Name).GetEnumerator();
        var hasError = Guard(errors.MoveNext);
        var merged = new MergedCells(reader.MergeCells ?? [], sheet.Header.Line);
        void Complete(long line, string[] cells)
        {
            for (; hasError && errors.Current.Line <= line; hasError = Guard(errors.MoveNext))
            {
                if (errors.Current.Line == line && errors.Current.Column < cells.Length)
                {
                    cells[errors.Current.Column] = errors.Current.Text;
                }
            }

            merged.Fill(line, cells);
        }

        foreach (var line in Lines(reader, Complete))
        {
            if (reader.RowHeight == 0 && !sheet.HasHiddenRows)
            {
                sheet.HasHiddenRows = true;
                terminal.Note($"Hidden rows are read too, such as line {line.Line}.");
            }

            yield return line with
            {
                HasWideCell = merged.IsAcrossColumns(line.Line),
            };
        }
    }

    private static IEnumerable<TableLine> Lines(IExcelDataReader reader, Action<long, string[]>? complete = null)
    {
        for (var line = 1L; Guard(reader.Read); line++)
        {
            string[] cells =
            [
                .. Enumerable.Range(0, reader.FieldCount).Select(column => WorkbookCells.TextOf(reader, column)),
            ];
            complete?.Invoke(line, cells);
            if (Array.FindLastIndex(cells, cell => !string.IsNullOrWhiteSpace(cell)) is var last and >= 0)
            {
                yield return new(line, cells[..(last + 1)]);
            }
        }
    }

    /// <summary>The reader has no one exception for a file that is damaged.</summary>
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (UserException or OutOfMemoryException))
        {
            throw new UserException(
                $"The workbook cannot be read ({error.Message.TrimEnd('.')}). Save it again as .xlsx or CSV."
            );
        }
    }

    private sealed record Sheet(int Index, string Name, bool IsVisible, TableLine Header)
    {
        public bool HasHiddenRows { get; set; }
    }
}
