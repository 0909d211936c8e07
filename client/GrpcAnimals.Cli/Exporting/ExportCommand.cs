using System.CommandLine;
using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace GrpcAnimals.Cli;

internal static class ExportCommand
{
    public static Command Build(Session session)
    {
        var format = new Option<string>("--format")
        {
            Description = "Default: what the output's extension says, or csv.",
        };
        format.AcceptOnlyFromAmong("csv", "jsonl");
        var output = new Option<string>("--output", "-o")
        {
            Description = "The file to write. Default: stdout.",
            HelpName = "FILE",
        };
        var command = new Command("export", "Writes animals in full, in a form that import reads back.")
        {
            format,
            output,
        };
        var choice = new ListOptions(command);
        command.SetAction(
            async (parsed, token) =>
            {
                var path = parsed.GetValue(output);
                var asJson = parsed.GetValue(format) is { } chosen
                    ? chosen == "jsonl"
                    : session.AsJson || Path.GetExtension(path) is ".jsonl" or ".ndjson" or ".json";
                if (Path.GetExtension(path) is ".tsv" or ".xls" or ".xlsx" or ".ods")
                {
                    throw new UserException($"Export writes CSV or JSON Lines, and {path} is named as neither.");
                }

                await CheckServerAsync(session, token);
                var count = 0L;
                var animals = choice
                    .Read(parsed, session, fields: [], token)
                    .Select(animal =>
                    {
                        count++;
                        return animal.KindCase != Animal.KindOneofCase.None
                            ? animal
                            : throw new UserException(
                                $"Animal {animal.Id} is of a class that this command does not know. Upgrade it, or leave that class out with --filter."
                            );
                    });
                Task WriteAsync(TextWriter writer, bool isScreen) =>
                    asJson ? WriteLinesAsync(writer, animals) : WriteCsvAsync(writer, animals, isScreen);

                // Without a byte-order mark, Excel reads a CSV file in a legacy code page.
                await (
                    path is null or "-" or ""
                        ? WriteAsync(session.Terminal.Out, session.Terminal.OutIsScreen)
                        : ReplaceAsync(path, new UTF8Encoding(!asJson), writer => WriteAsync(writer, isScreen: false))
                );
                await session.Terminal.Out.FlushAsync(token);
                session.Terminal.Note($"Exported {Words.Count(count, "animal")}.");
            }
        );
        return command;
    }

    /// <summary>In a rolling upgrade, an older server leaves a newer one's classes out of its lists.</summary>
    private static async Task CheckServerAsync(Session session, CancellationToken cancellationToken)
    {
        const string Header = "unknown-class-count";
        using var call = session.Animals.ListAnimalsAsync(
            new() { PageSize = 1 },
            new() { { Header, "?" } },
            cancellationToken: cancellationToken
        );
        await call;
        if (long.TryParse((await call.ResponseHeadersAsync).GetValue(Header), out var count) && count > 0)
        {
            throw new UserException(
                $"The export would lack {Words.Count(count, "animal")} of a class that this server does not know. Export from a server that has been upgraded."
            );
        }
    }

    /// <summary>The file is opened only once the export is whole, so a failed one never replaces a good one.</summary>
    private static async Task ReplaceAsync(string path, Encoding encoding, Func<TextWriter, Task> write)
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new UserException($"Cannot write {path}: --output must be a file in a folder that exists.");
        }

        await using var whole = InputFile.CreateTemporary();
        await using (var writer = new StreamWriter(whole, encoding, leaveOpen: true))
        {
            await write(writer);
        }

        whole.Position = 0;
        await using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        await whole.CopyToAsync(file);
    }

    private static async Task WriteLinesAsync(TextWriter writer, IAsyncEnumerable<Animal> animals)
    {
        await foreach (var animal in animals)
        {
            await writer.WriteLineAsync(Shapes.Animals.Format(animal));
        }
    }

    private static async Task WriteCsvAsync(TextWriter writer, IAsyncEnumerable<Animal> animals, bool isScreen)
    {
        // A script may take columns by their place, so the newer fields follow those of the subclasses.
        var cells = Printer.Cells(
            Shapes.Animals,
            Shapes.Animals.Columns().OrderBy(field => field.Descriptor.FieldNumber >= Animal.ExternalIdFieldNumber)
        );
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            ShouldQuote = cell => cell.Field is { } text && (text != text.Trim() || text.Any("\",;\t\r\n".Contains)),
        };

        // The header waits for the first page, so that a refused filter prints nothing.
        await using var rows = animals.GetAsyncEnumerator();
        var hasRow = await rows.MoveNextAsync();
        await using var csv = new CsvWriter(writer, settings, leaveOpen: true);
        cells.ForEach(cell => csv.WriteField(cell.Name));
        await csv.NextRecordAsync();
        for (; hasRow; hasRow = await rows.MoveNextAsync())
        {
            foreach (var text in cells.Select(cell => cell.Text(rows.Current) is { } value ? CellGuard.Add(value) : ""))
            {
                csv.WriteField(isScreen ? Terminal.Harmless(text) : text);
            }

            await csv.NextRecordAsync();
        }
    }
}
