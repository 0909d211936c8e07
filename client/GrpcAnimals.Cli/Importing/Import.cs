using System.Text;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>The steps of one import: choose the columns, check every row, and only then send.</summary>
internal sealed class Import(Session session, ImportSettings settings)
{
    /// <summary>A word this long, with no space, is an API key rather than a column.</summary>
    private const int LongKey = 16;

    private readonly ColumnMap _columns = new(settings.Maps);
    private readonly Terminal _terminal = session.Terminal;

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        // Until it is known to be a column, it may be a secret, and a refusal must not repeat it.
        session.MaybeSecret =
            settings.Key is { Length: >= LongKey } word && !word.Contains(' ') && !_columns.Knows(word) ? word : null;
        await using var input = await InputFile.OpenAsync(settings.File, _terminal, cancellationToken);
        var source = Source.Open(input, settings, _columns.Knows, _terminal);
        _columns.Choose(new(source, _columns.Knows, cancellationToken));
        await ChooseKeyAsync(cancellationToken);
        _columns.Check(source.Header, needsClass: settings.Class is null, _terminal);

        var rules = new RowRules(settings, _columns);
        var report = new Report(settings, _columns, rules);
        var checker = new RowChecker(settings, _columns, rules, BirthDatesOf(source), report);
        var rows = source.Header is null
            ? source.Rows
            : TotalRows.Without(source.Rows, _columns, total =>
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
        report.Finish(_terminal);
        records.DropRepeats(cancellationToken);
        NoteKeys(records, checker.LikelyId);
        if (settings.DryRun)
        {
            var animals = records.Batches().SelectMany(batch => batch, (_, record) => record.Animal);
            await new Printer(_terminal, asJson: true).ManyAsync(Shapes.Animals, animals.ToAsyncEnumerable());
            return;
        }

        Upload upload =
            _columns.Keys.Count > 0
                ? new MatchingUpload(session, records, settings.Reclassify)
                : new AddingUpload(session, records, settings.Label, checker.LikelyId);
        await upload.RunAsync(checker.Shelters, cancellationToken);
    }

    /// <summary>Every other command takes <c>--key</c> for the API key, and so does this one where it cannot be a column.</summary>
    private async Task ChooseKeyAsync(CancellationToken cancellationToken)
    {
        if (settings.Key is not { } key)
        {
            return;
        }

        _columns.Keys.AddRange(_columns.NamedOrFilling(key));
        if (_columns.Keys.Count > 0 || _columns.All.Count == 0)
        {
            session.MaybeSecret = null;
            return;
        }

        if (
            Spelling.Nearest(key, _columns.All) is not null
            || (session.MaybeSecret is null && !await IsApiKeyAsync(key, cancellationToken))
        )
        {
            session.MaybeSecret = null;
            var error = _columns.NoColumn("--key", key, meant => new("--key", meant));
            throw error.Fixes is [] && ColumnNames.FindId(_columns.All) is { } id
                ? new UserException(error.Lines) { Fixes = [new("--key", id)] }
                : error;
        }

        session.UseKey(key);
        _terminal.Note(
            "--key names no column, so it is taken as the API key, and rows are not matched. --api-key says the same."
        );
    }

    /// <summary>Whether the server refuses a write without this key, and takes one with it. An empty batch changes nothing.</summary>
    private async Task<bool> IsApiKeyAsync(string key, CancellationToken cancellationToken)
    {
        async Task<bool> MayWriteAsync()
        {
            try
            {
                await session.Animals.BatchDeleteAnimalsAsync(new(), cancellationToken: cancellationToken);
                return true;
            }
            catch (RpcException error)
                when (error.StatusCode is StatusCode.Unauthenticated or StatusCode.PermissionDenied)
            {
                return false;
            }
        }

        if (settings.DryRun || !Ascii.IsValid(key) || await MayWriteAsync())
        {
            return false;
        }

        session.UseKey(key);
        return await MayWriteAsync();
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
