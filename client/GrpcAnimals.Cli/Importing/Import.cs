namespace GrpcAnimals.Cli;

/// <summary>The steps of one import: choose the columns, check every row, look at what would change, and only then send.</summary>
internal sealed class Import(Session session, ImportSettings settings)
{
    private readonly ColumnMap _columns = new(settings.Maps);
    private readonly Terminal _terminal = session.Terminal;

    private bool IsKeyed => _columns.Keys.Count > 0;

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        CheckSource();
        await using var input = await InputFile.OpenAsync(settings.File, _terminal, cancellationToken);
        var source = Source.Open(input, settings, _columns.Knows, _terminal);
        _columns.Choose(new(source, _columns.Knows, cancellationToken));
        if (settings.Key is { } key)
        {
            _columns.ChooseKey(key);
        }

        _columns.Check(source.Header, needsClass: settings.Class is null, _terminal);

        var rules = new RowRules(settings, _columns);
        var report = new Report(settings, _columns, rules);
        var ages = new RowAges(settings, _columns, DatesIn(source, _columns.Filling(ColumnMap.BirthDate)));
        var checker = new RowChecker(settings, _columns, rules, ages, report) { IsTable = source.Header is not null };
        List<string> visitColumns =
            IsKeyed && settings.NewestFirst is null ? [.. _columns.Overlooked.Where(ColumnNames.IsVisitDate)] : [];
        var visits = new RowVisits(_columns, visitColumns, DatesIn(source, visitColumns));
        using var workspace = new Workspace();
        using var records = new RecordSpool(workspace);
        await ProgressBar.RunAsync(_terminal, "Checking", input.Length, progress =>
        {
            foreach (var (index, row) in RowsOf(source, report).Index())
            {
                cancellationToken.ThrowIfCancellationRequested();
                records.Add(checker.Check(row) with { Visit = visits.Of(row) });
                progress(input.Position, index + 1);
            }

            return Task.CompletedTask;
        });
        var repeats = new RepeatedIds(workspace, settings.NewestFirst == true);
        var keys = new KeyDoubts(settings, _columns, records, repeats);
        foreach (var doubt in checker.Questions)
        {
            // No answer about rows is the whole answer while they may be visits of one animal.
            report.Ask(!IsKeyed && repeats.HasRepeatedMarks ? doubt with { Fixes = [] } : doubt);
        }

        keys.Questions.ToList().ForEach(report.Ask);
        repeats.KeepNewest(report);
        report.Finish(_terminal);
        NoteKeys(repeats);
        if (settings.DryRun)
        {
            var animals = records.Batches().SelectMany(batch => batch, (_, record) => record.Animal);
            await new Printer(_terminal, asJson: true).ManyAsync(Shapes.Animals, animals.ToAsyncEnumerable());
            return;
        }

        var stored = new StoredAnimals(session, workspace);
        Upload upload = IsKeyed
            ? new MatchingUpload(session, records, stored, repeats.Count, settings.Restore)
            : new AddingUpload(session, records, settings.Label);
        var isRerun = upload is AddingUpload adding && await adding.HasBegunAsync(cancellationToken);
        if (!isRerun && await CompareAsync(workspace, stored, ages, cancellationToken) is { } question)
        {
            throw question.ToRefusal();
        }

        await upload.RunAsync(checker.Shelters, cancellationToken);
    }

    private void CheckSource()
    {
        var field = Shapes.Animals.Root.Fields.First(field => field.Name == ColumnMap.ExternalSource);
        var problem = settings switch
        {
            { Key: null, Source: not "" } => "--source says whose ids --key holds, so it needs --key.",
            { Source: "", MoveFrom: not null } => "--move-from needs a --source to move to.",
            _ => FieldLimits.Check(field, settings.Source) is { } limit ? $"--source {limit}" : null,
        };
        if (problem is not null)
        {
            throw new UserException(problem);
        }
    }

    private IEnumerable<SourceRow> RowsOf(Source source, Report report) =>
        source.Header is null
            ? source.Rows
            : TotalRows.Without(source.Rows, _columns, total =>
                report.Totals.Add(total.Cells.First(cell => cell.Text is not null).Text!, total.Line)
            );

    private async Task<Question?> CompareAsync(
        Workspace workspace,
        StoredAnimals stored,
        RowAges ages,
        CancellationToken cancellationToken
    )
    {
        await stored.MatchAsync(settings.MoveFrom, cancellationToken);
        var repeats = new RepeatCheck(_columns, workspace, stored);
        var sources = new SourceCheck(settings, workspace, stored);
        var changes = new ChangeCheck(settings, stored, ages.HasBareNumbers);
        var question = IsKeyed ? await sources.AskWrongAsync(cancellationToken) ?? changes.Ask() : repeats.AskTaken();
        question ??= settings.AllowRepeats ? null : await repeats.AskAsync(cancellationToken);
        var lacksSource = IsKeyed && !settings.NamesSource && _columns.Filling(ColumnMap.ExternalSource) is [];
        return question ?? (lacksSource ? await sources.AskMissingAsync(cancellationToken) : null);
    }

    private Dates DatesIn(Source source, List<string> columns)
    {
        var texts = (columns is [] ? [] : source.Rows)
            .SelectMany(row => row.Cells)
            .Where(cell => columns.Contains(cell.Column))
            .Select(cell => cell.Text ?? "");
        return new(
            DateOnly.FromDateTime(_terminal.Clock.GetLocalNow().DateTime),
            settings.DayFirst ?? Dates.FindDayFirst(texts)
        );
    }

    private void NoteKeys(RepeatedIds repeats)
    {
        if (repeats.Count > 0 && !IsKeyed)
        {
            throw new UserException(
                $"{Words.Count(repeats.Count, "row")} would repeat an externalId, which must be unique. With --key the last row of each wins.",
                "Nothing was imported."
            )
            {
                Fixes = [new("--key", _columns.LikelyId)],
            };
        }

        if (repeats.Count > 0)
        {
            var (rule, end) = settings.NewestFirst == true ? ("further up", "first") : ("further down", "last");
            _terminal.Note(
                $"Left out {Words.Count(repeats.Count, "row")} whose id comes again {rule}, as with {repeats.Example}: the {end} row wins."
            );
        }

        if (!IsKeyed && _columns.LikelyId is { } id && _columns.FieldOf(id) is null && repeats.DisproveMarks() is null)
        {
            _terminal.Note(
                $"{Words.Quoted(id)} looks like an id. Without --key, a later file cannot update these animals. To match them by it, pass {new Fix("--key", id)} from the first import on."
            );
        }
    }
}
