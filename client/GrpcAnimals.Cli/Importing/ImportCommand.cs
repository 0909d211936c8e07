using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class ImportCommand
{
    public static Command Build(Session session)
    {
        var file = new Argument<string>("FILE")
        {
            Description = "CSV, TSV, a JSON array or JSON Lines. - or nothing reads stdin.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var map = new Option<string[]>("--map")
        {
            Description = "Names a column, as in 'Animal Type=class'. 'Status=' ignores one. Repeatable.",
            HelpName = "COLUMN=FIELD",
        };
        var type = new Option<string>("--class")
        {
            Description = "The class of the rows that name none.",
            HelpName = "CLASS",
        };
        var skip = new Option<bool>("--skip-unknown-classes") { Description = "Leaves out the rows of other classes." };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Checks the file and prints its records, with no server.",
        };
        var encoding = new Option<string>("--encoding")
        {
            Description = "Such as windows-1250. Default: detected.",
            HelpName = "NAME",
        };
        var delimiter = new Option<string>("--delimiter")
        {
            Description = "What parts the cells, such as ; or tab. Default: detected.",
            HelpName = "TEXT",
        };
        var label = new Option<string>("--label")
        {
            Description = "A new label adds the same rows again, which a rerun does not.",
            HelpName = "TEXT",
        };
        var command = new Command(
            "import",
            "Adds the animals in a file, once all of it is checked. It is safe to run again."
        )
        {
            file,
            map,
            type,
            skip,
            dryRun,
            encoding,
            delimiter,
            label,
        };
        command.SetAction(
            async (parsed, token) =>
            {
                var terminal = session.Terminal;
                var columns = new ColumnMap(parsed.GetValue(map) ?? []);
                var defaultClass = parsed.GetValue(type) is { } name ? FieldOptions.ReadClass(name) : null;
                await using var input = await InputFile.OpenAsync(parsed.GetValue(file), terminal, token);
                using var text = TextDecoding.Open(input, parsed.GetValue(encoding), terminal);
                var rows = JsonSource.Recognises(text)
                    ? JsonSource.Read(text)
                    : CsvSource.Read(
                        text,
                        columns,
                        parsed.GetValue(delimiter),
                        needsClass: defaultClass is null,
                        terminal
                    );

                using var records = new RecordSpool(parsed.GetValue(label) ?? "");
                var checker = new RowChecker(columns, defaultClass);
                await ProgressBar.RunAsync(terminal, "Checking", input.Length, report =>
                {
                    foreach (var row in rows)
                    {
                        token.ThrowIfCancellationRequested();
                        if (checker.Check(row) is { } animal)
                        {
                            records.Add(animal);
                        }

                        report(input.Position);
                    }

                    return Task.CompletedTask;
                });
                checker.Finish(parsed.GetValue(skip), terminal);
                if (parsed.GetValue(dryRun))
                {
                    await new Printer(terminal, asJson: true).ManyAsync(
                        Shapes.Animals,
                        records.Batches().SelectMany(batch => batch.Animals).ToAsyncEnumerable()
                    );
                    return;
                }

                await new Upload(session, records).RunAsync(checker.Shelters, token);
            }
        );
        return command;
    }
}
