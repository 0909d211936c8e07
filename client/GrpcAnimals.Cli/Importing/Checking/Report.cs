namespace GrpcAnimals.Cli;

/// <summary>What is wrong with a file, and what is left out of it.</summary>
internal sealed class Report(ImportSettings settings, ColumnMap columns, RowRules rules)
{
    private const int MostShown = 20;

    private readonly List<string> _problems = [];
    private readonly List<string> _leftOut = [];
    private readonly List<Fix> _fixes = [];
    private long _problemCount;
    private long _leftOutCount;
    private bool _hasNoFix;

    public Tally UnknownClasses { get; } = new();

    public Tally UnknownStatuses { get; } = new();

    public Tally KnownStatuses { get; } = new();

    public Tally UnknownAges { get; } = new();

    /// <summary>The words that were taken for a class or a status of another name.</summary>
    public Tally Synonyms { get; } = new();

    public Tally Totals { get; } = new();

    /// <summary>The unused columns that look like a status, with their values in the rows that would be on offer.</summary>
    public Dictionary<string, Tally> StatusLike { get; } =
        columns
            .Overlooked.Where(ColumnNames.IsStatus)
            .Except(rules.Deciding)
            .Take(8)
            .ToDictionary(column => column, _ => new Tally());

    /// <summary>Where the first date is that could be read in two ways.</summary>
    public (string Place, string Text)? AmbiguousDate { get; set; }

    public long Skipped { get; set; }

    public long Deleted { get; set; }

    /// <summary>Refuses the file for a row, unless bad rows are to be left out.</summary>
    /// <param name="place">The line and the column.</param>
    /// <param name="problem">A sentence.</param>
    /// <param name="fix">A way past it that keeps the row.</param>
    public void Refuse(string place, string problem, Fix? fix = null)
    {
        if (settings.SkipBadRows)
        {
            _leftOut.AddRange(++_leftOutCount <= MostShown ? [$"Left out {place}: {problem}"] : []);
            return;
        }

        _problems.AddRange(++_problemCount <= MostShown ? [$"{place}: {problem}"] : []);
        fix ??= new("--skip-bad-rows");
        _fixes.AddRange(_fixes.Contains(fix) ? [] : [fix]);
    }

    /// <summary>The same for a row that cannot be read at all.</summary>
    public void Refuse(SourceRow row)
    {
        if (row.RunsOn)
        {
            _problems.AddRange(++_problemCount <= MostShown ? [$"line {row.Line}: {row.Problem}"] : []);
            _hasNoFix = true;
        }
        else
        {
            Refuse($"line {row.Line}", row.Problem!);
        }
    }

    /// <summary>Prints the notes, and refuses the file if anything in it is wrong.</summary>
    public void Finish(Terminal terminal)
    {
        foreach (var note in Notes())
        {
            terminal.Note(note);
        }

        _problems.AddRange(_problemCount > MostShown ? [$"And {_problemCount - MostShown} more."] : []);
        if (UnknownClasses.Total > 0 && !settings.SkipUnknownClasses)
        {
            _problems.Add(
                $"The file has {OtherClasses()} To leave them out, pass --skip-unknown-classes. To say what a word means: --value 'class:WORD=Dog'."
            );
            _fixes.Add(new("--skip-unknown-classes"));
        }

        if (UnknownStatuses.Total > 0)
        {
            var column = columns.Filling(ColumnMap.Status)[0];
            _problems.Add(
                $"The file has {Words.Count(UnknownStatuses.Total, "row")} whose status is not available, reserved or adopted: {UnknownStatuses}. Leave them out with --skip, or say what a word means: {new Fix("--value", $"{column}:WORD=adopted")}."
            );
            _fixes.AddRange(
                UnknownStatuses.Values?.Select(value => new Fix("--skip", $"{column}={value}"))
                    ?? (KnownStatuses.Values ?? [])
                        .DefaultIfEmpty("")
                        .Select(value => new Fix("--only", $"{column}={value}"))
            );
        }

        if (AmbiguousDate is var (place, date))
        {
            _problems.Add(
                $"{place}: {Words.Quoted(date)} may have the month or the day first, and the rest of the column does not settle it. Pass --dates mdy or --dates dmy."
            );
            _fixes.Add(new("--dates", date.Contains('.') ? "dmy" : "mdy"));
        }

        if (_problems.Count > 0)
        {
            throw new UserException([.. _problems, "Nothing was imported."]) { Fixes = _hasNoFix ? [] : _fixes };
        }
    }

    private string OtherClasses() =>
        $"{Words.Count(UnknownClasses.Total, "row")} whose class is not {string.Join(" or ", Shapes.ClassNames)}: {UnknownClasses}.";

    private IEnumerable<string> Notes()
    {
        var unused = columns.Unused.Except(rules.Deciding).ToList();
        (bool Applies, string Text)[] notes =
        [
            (unused.Count > 0, $"Unused columns: {Words.Quoted(unused)}."),
            (Synonyms.Total > 0, $"Taken as a class or a status: {Synonyms}."),
            (Deleted > 0, $"Rows that have a deleteTime come in as live animals: {Deleted}."),
            (Totals.Total > 0, $"Skipped {Words.Count(Totals.Total, "row")} of totals: {Totals}."),
            (Skipped > 0, $"Skipped {Words.Count(Skipped, "row")} by --skip and --only."),
            (UnknownClasses.Total > 0 && settings.SkipUnknownClasses, $"Skipped {OtherClasses()}"),
            (
                UnknownAges.Total > 0,
                $"The age is left unknown in {Words.Count(UnknownAges.Total, "row")} where it cannot be read: {UnknownAges}."
            ),
            .. rules.Idle.Select(option => (true, $"No row has the value of {option}.")),
            .. _leftOut.Select(line => (true, line)),
            (_leftOutCount > MostShown, $"And {_leftOutCount - MostShown} more are left out."),
            .. StatusLike
                .Where(status => status.Value.Values?.Any(value => value.Length > 0) != false)
                .OrderBy(status => status.Value.Values is null)
                .Take(2)
                .Select(status =>
                    (
                        true,
                        $"{Words.Quoted(status.Key)} looks like a status and is not used, so these would be offered for adoption: {status.Value}. Choose rows with {new Fix("--only", $"{status.Key}=VALUE")} (no VALUE for blank), or with --map and --value."
                    )
                ),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Text);
    }
}
