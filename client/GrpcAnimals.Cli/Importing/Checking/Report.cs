namespace GrpcAnimals.Cli;

/// <summary>What is wrong with a file, and what is left out of it.</summary>
internal sealed class Report(ImportSettings settings, ColumnMap columns, RowRules rules)
{
    private const int MostShown = 20;

    private readonly List<string> _problems = [];
    private readonly List<string> _questions = [];
    private readonly List<string> _leftOut = [];
    private readonly List<Fix> _fixes = [];
    private long _problemCount;
    private long _leftOutCount;
    private bool _hasNoFix;
    private bool _hasRowsToMend;

    public Tally UnknownClasses { get; } = new();

    public Tally UnknownAges { get; } = new();

    /// <summary>The words that were taken for a class or a status of another name.</summary>
    public Tally Synonyms { get; } = new();

    public Tally Totals { get; } = new();

    public Tally Headings { get; } = new();

    /// <summary>The words that were taken for a blank.</summary>
    public Tally Blanks { get; } = new();

    public long Skipped { get; set; }

    public long Gone { get; set; }

    /// <summary>Refuses the file for something that only the user can settle.</summary>
    public void Ask(Question question)
    {
        _questions.AddRange(question.Lines);
        _fixes.AddRange(question.Fixes);
        _hasNoFix |= question.Fixes.Count == 0;
    }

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
        _hasRowsToMend |= fix is null;
        _fixes.AddRange(fix is null || _fixes.Contains(fix) ? [] : [fix]);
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
        if (_hasRowsToMend)
        {
            _problems.Add(
                "Mend those rows. With --skip-bad-rows, their animals are not added, and stored ones stay as they are, even if they have died."
            );
            _hasNoFix = true;
        }

        if (UnknownClasses.Total > 0 && !settings.SkipUnknownClasses)
        {
            _problems.Add(
                $"The file has {OtherClasses()} To leave them out, pass --skip-unknown-classes. To say what a word means: --value 'class:WORD=Dog'."
            );
            _fixes.Add(new("--skip-unknown-classes"));

            // A word that is not known for another species may be a code, a slip, or a kind of dog or bird.
            _hasNoFix |= UnknownClasses.Values?.All(ValueWords.IsSpecies) != true;
        }

        _problems.AddRange(_questions);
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
            (Blanks.Total > 0, $"Taken as blank: {Blanks}."),
            (Gone > 0, $"Left out {Words.Count(Gone, "row")} whose animal has died, left or been deleted."),
            (Totals.Total > 0, $"Skipped {Words.Count(Totals.Total, "row")} of totals: {Totals}."),
            (Headings.Total > 0, $"Skipped {Words.Count(Headings.Total, "row")} of headings: {Headings}."),
            (Skipped > 0, $"Skipped {Words.Count(Skipped, "row")} by --skip and --only."),
            (UnknownClasses.Total > 0 && settings.SkipUnknownClasses, $"Skipped {OtherClasses()}"),
            (
                UnknownAges.Total > 0,
                $"The age is left unknown in {Words.Count(UnknownAges.Total, "row")} where it cannot be read: {UnknownAges}."
            ),
            .. rules.Idle.Select(option => (true, $"No row has the value of {option}.")),
            .. _leftOut.Select(line => (true, line)),
            (_leftOutCount > MostShown, $"And {_leftOutCount - MostShown} more are left out."),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Text);
    }
}
