namespace GrpcAnimals.Cli;

/// <summary>The steps of one import: choose the columns, check every row, and only then send.</summary>
internal sealed class Import(Session session, ImportSettings settings)
{
    private readonly ColumnMap _columns = new(settings.Maps);
    private readonly Terminal _terminal = session.Terminal;

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        var key = new KeyOption(session, settings, _columns);
        key.Conceal();
        await using var input = await InputFile.OpenAsync(settings.File, _terminal, cancellationToken);
        var source = Source.Open(input, settings, _columns.Knows, _terminal);
        _columns.Choose(new(source, _columns.Knows, cancellationToken));
        await key.ChooseAsync(cancellationToken);
        _columns.Check(source.Header, needsClass: settings.Class is null, _terminal);

        var rules = new RowRules(settings, _columns);
        var report = new Report(settings, _columns, rules);
        var checker = new RowChecker(settings, _columns, rules, BirthDatesOf(source), report);
        using var released = new ReleasedBatches(settings, _columns);
        var rows = _columns.Keys.Count > 0 || settings.DryRun ? source.Rows : source.Rows.Select(released.Place);
        rows = source.Header is null
            ? rows
            : TotalRows.Without(rows, _columns, total =>
                report.Totals.Add(total.Cells.First(cell => cell.Text is not null).Text!, total.Line)
            );
        using var records = new RecordSpool();
        await ProgressBar.RunAsync(_terminal, "Checking", input.Length, progress =>
        {
            foreach (var (index, row) in rows.Index())
            {
                cancellationToken.ThrowIfCancellationRequested();
                records.Add(checker.Check(row));
                progress(input.Position, index + 1);
            }

            return Task.CompletedTask;
        });
        records.DropRepeats(report, cancellationToken);
        report.Finish(_terminal);
        NoteKeys(records, checker.LikelyId);
        if (settings.DryRun)
        {
            var animals = records.Batches().SelectMany(batch => batch, (_, record) => record.Animal!);
            await new Printer(_terminal, asJson: true).ManyAsync(Shapes.Animals, animals.ToAsyncEnumerable());
            return;
        }

        Upload upload =
            _columns.Keys.Count > 0
                ? new MatchingUpload(session, records, settings.Reclassify)
                : new AddingUpload(session, records, released, settings.Label, checker.LikelyId);
        await upload.RunAsync(checker.Shelters, cancellationToken);
    }

    private BirthDates BirthDatesOf(Source source)
    {
        var born = _columns.Filling(ColumnMap.BirthDate);
        var texts = (born is [] ? [] : source.Rows)
            .SelectMany(row => row.Cells)
            .Where(cell => born.Contains(cell.Column))
            .Select(cell => cell.Text ?? "");
        return new(
            DateOnly.FromDateTime(_terminal.Clock.GetLocalNow().DateTime),
            settings.DayFirst ?? BirthDates.FindDayFirst(texts)
        );
    }

    private void NoteKeys(RecordSpool records, string? likelyId)
    {
        if (records.Repeats > 0 && _columns.Keys is [])
        {
            throw new UserException(
                $"{Words.Count(records.Repeats, "row")} would repeat an externalId, which must be unique. With --key the last row of each wins.",
                "Nothing was imported."
            )
            {
                Fixes = [new("--key", likelyId)],
            };
        }

        if (records.Repeats > 0)
        {
            _terminal.Note(
                $"Left out {Words.Count(records.Repeats, "row")} whose id comes again further down, as with {records.FirstRepeat}: the last row wins."
            );
        }

        if (likelyId is not null && _columns.FieldOf(likelyId) is null)
        {
            _terminal.Note(
                $"{Words.Quoted(likelyId)} looks like an id. Without --key, a file that has changed is added again, whole. To match animals by it, pass {new Fix("--key", likelyId)} from the first import on."
            );
        }
    }
}
