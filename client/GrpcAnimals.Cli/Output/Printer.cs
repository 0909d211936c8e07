using Google.Protobuf;
using Spectre.Console;
using EventType = GrpcAnimals.V1.AnimalEvent.Types.Type;
using Value = Google.Protobuf.WellKnownTypes.Value;

namespace GrpcAnimals.Cli;

/// <summary>Prints results: as tables for people, or as one flat JSON object a line.</summary>
internal sealed class Printer(Terminal terminal, bool asJson)
{
    /// <summary>A table is laid out in memory, so a long list is printed as several.</summary>
    private const int RowsInTable = 1000;

    private static readonly string[] s_listed =
    [
        "id",
        "name",
        "age",
        "status",
        "shelterId",
        "deleteTime",
        "externalId",
    ];

    public void One(FlatMessage shape, IMessage message)
    {
        if (asJson)
        {
            terminal.Out.WriteLine(shape.Format(message));
            return;
        }

        var table = NewTable("field", "value").HideHeaders();
        foreach (
            var (name, text) in Cells(shape, shape.Columns())
                .Select(cell => (cell.Name, cell.Text(message)))
                .Where(cell => cell.Item2 is not null)
        )
        {
            table.AddRow(new Text(name), new Text(Terminal.Harmless(text!)));
        }

        Write(table, terminal.Width);
    }

    public void Totals(TotalsTable totals)
    {
        if (asJson)
        {
            totals.Groups.ToList().ForEach(group => One(Shapes.Groups, group));
        }
        else if (totals.Groups.Count == 0)
        {
            terminal.Note("No animals found.");
        }
        else
        {
            Write(totals.Build(terminal.Width), width: null);
        }
    }

    /// <summary>If fields were <paramref name="chosen"/>, a table has all that came, apart from an etag that came unasked.</summary>
    public async Task ManyAsync(FlatMessage shape, IAsyncEnumerable<IMessage> messages, params string[] chosen)
    {
        var any = false;
        await foreach (var rows in messages.Chunk(RowsInTable))
        {
            any = true;
            if (asJson)
            {
                Array.ForEach(rows, row => One(shape, row));
                continue;
            }

            var cells = ListedCells(shape, chosen).FindAll(cell => rows.Any(row => cell.Text(row) is not null));
            var table = NewTable([.. cells.Select(cell => cell.Name)]);
            foreach (var row in rows)
            {
                table.AddRow(cells.Select(cell => new OneLine(Terminal.Harmless(cell.Text(row) ?? ""))));
            }

            Write(table, terminal.Width);
        }

        if (!any && !asJson)
        {
            terminal.Note($"No {shape.Root.Name.ToLowerInvariant()}s found.");
        }
    }

    /// <summary>A line for each, as it comes. People are spared the heartbeats, and the removal of what they know was not there.</summary>
    public async Task EventsAsync(IAsyncEnumerable<AnimalEvent> events, string[] chosen, bool startsWithAll)
    {
        var shown = new HashSet<long>();
        var (cells, isCurrent) = (ListedCells(Shapes.Animals, chosen), false);
        string Describe(Animal animal) =>
            string.Join(
                "  ",
                cells
                    .Select(cell => (cell.Name, Text: cell.Text(animal)))
                    .Where(cell => cell.Text is not null)
                    .Select(cell => cell.Name is "id" or "class" ? cell.Text : $"{cell.Name}={cell.Text}")
            );

        await foreach (var received in events)
        {
            var line = asJson
                ? Shapes.Events.Format(received)
                : received.Type switch
                {
                    EventType.Changed => Terminal.Harmless($"changed  {Describe(received.Animal)}"),
                    EventType.Removed => shown.Remove(received.Id) || !startsWithAll ? $"removed  {received.Id}" : null,
                    EventType.Reset => "reset",
                    _ => isCurrent ? null : "current",
                };
            if (startsWithAll && received.Type == EventType.Changed)
            {
                shown.Add(received.Animal.Id);
            }

            isCurrent = received.Type == EventType.Current || (isCurrent && received.Type != EventType.Reset);
            await terminal.Out.WriteAsync(line is null ? "" : line + Environment.NewLine);
            await terminal.Out.FlushAsync();
        }
    }

    public void Revisions(IList<Revision> revisions)
    {
        static string TextOf(Value? value) =>
            value?.KindCase == Value.KindOneofCase.StringValue ? value.StringValue : value?.ToString() ?? "";

        if (asJson)
        {
            revisions.ToList().ForEach(revision => One(Shapes.Revisions, revision));
            return;
        }

        if (revisions.Count == 0)
        {
            terminal.Note("No change of it is recorded.");
            return;
        }

        var table = NewTable("time", "caller", "action", "field", "before", "after");
        foreach (var revision in revisions)
        {
            string[] start =
            [
                $"{revision.Time.ToDateTime():u}",
                revision.Caller,
                revision.Action.ToString().ToLowerInvariant(),
            ];
            foreach (var change in revision.Changes.DefaultIfEmpty(new()))
            {
                string[] row = [.. start, change.Field, TextOf(change.Before), TextOf(change.After)];
                table.AddRow(row.Select(text => new OneLine(Terminal.Harmless(text))));
                start = ["", "", ""];
            }
        }

        Write(table, terminal.Width);
    }

    /// <summary>The id, the class, the shared fields and then those of subclasses.</summary>
    public static List<(string Name, Func<IMessage, string?> Text)> Cells(
        FlatMessage shape,
        IEnumerable<FlatField> fields
    )
    {
        List<(string, Func<IMessage, string?>)> cells =
        [
            .. fields
                .GroupBy(field => field.Name)
                .Select(named =>
                    (
                        named.Key,
                        (Func<IMessage, string?>)(
                            message =>
                                named.Select(field => field.GetText(message)).FirstOrDefault(text => text is not null)
                        )
                    )
                ),
        ];
        if (shape.Discriminator is { } key)
        {
            cells.Insert(1, (key, message => shape.ClassOf(message).Name));
        }

        return cells;
    }

    private static List<(string Name, Func<IMessage, string?> Text)> ListedCells(FlatMessage shape, string[] chosen)
    {
        var fields = shape
            .Columns()
            .Where(field =>
                chosen is []
                    ? field.Owner != shape.Root || s_listed.Contains(field.Name)
                    : field.Name != "etag" || chosen.Contains("etag")
            );
        return [.. Cells(shape, fields), .. NestedCells(shape, chosen)];
    }

    /// <summary>The fields of nested rows. Their ids and etags come unasked, and are shown only if they were chosen.</summary>
    private static IEnumerable<(string Name, Func<IMessage, string?> Text)> NestedCells(
        FlatMessage shape,
        string[] chosen
    ) =>
        from holder in shape.Root.Fields
        where holder.IsNested() && !holder.Descriptor.IsRepeated
        from field in holder.Nested().Columns()
        let name = $"{holder.Name}.{field.Name}"
        where field.Name is not ("id" or "etag") || chosen.Contains(name)
        select (
            name,
            (Func<IMessage, string?>)(
                message => holder.Descriptor.Accessor.GetValue(message) is IMessage row ? field.GetText(row) : null
            )
        );

    private static Table NewTable(params string[] columns) =>
        new Table()
            .NoBorder()
            .AddColumns([
                .. columns.Select(name =>
                    new TableColumn(new OneLine(name)) { NoWrap = name == columns[0] }.PadRight(2)
                ),
            ]);

    /// <summary>Without padding at the ends, and unwrapped unless it has a width, so that a value can be searched for.</summary>
    private void Write(Table table, int? width)
    {
        using var text = new StringWriter();
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(text), Ansi = AnsiSupport.No });
        (console.Profile.Capabilities.Ansi, console.Profile.Width) = (false, width ?? 1_000_000);
        console.Write(table);
        foreach (var line in text.ToString().AsSpan().TrimEnd().EnumerateLines())
        {
            terminal.Out.WriteLine(line.TrimEnd());
        }
    }
}
