namespace GrpcAnimals.Cli;

/// <summary>Looks at whether the file's rows are matched by the right column, and the right row of an id would win.</summary>
internal sealed class KeyDoubts(ImportSettings settings, ColumnMap columns, RecordSpool records, RepeatedIds repeats)
{
    private readonly bool _isKeyed = columns.Keys.Count > 0;

    public IEnumerable<Question> Questions =>
        new[] { AskKey() ?? (_isKeyed ? AskOrder() : AskUnmatched()), AskReplaced() }.OfType<Question>();

    private string Column => _isKeyed ? columns.Keys[0] : columns.LikelyId!;

    private string Ignore => $"{new Fix("--map", $"{Column}=")}";

    private Question? AskKey() =>
        settings.TrustIds || repeats.DisproveIds() is not { } disproof
            ? null
            : new(
                $"{Words.Quoted(Column)} is no key: {disproof}",
                ("--key COLUMN", "another column has each animal's own id."),
                (_isKeyed ? "no --key" : Ignore, "none has, and every row is an animal to add."),
                ("--trust-ids", "they are the same animals, and the last row of each is right.")
            );

    private Question? AskOrder() =>
        settings.NewestFirst is not null || repeats.DisproveOrder() is not { } disproof
            ? null
            : new(
                $"The last row of an id would win, and seems not to be its newest: {disproof}.",
                ("--newest first", "the file has each animal's newest row first."),
                ("--newest last", "the last is right after all."),
                ("a file that is sorted by date", "it is in no order.")
            );

    private Question? AskUnmatched() =>
        repeats.FindKeptAndGone() is not { } example || repeats.DisproveMarks() is not null
            ? null
            : new(
                $"Without --key, one row would add an animal that another says has gone: {example}.",
                ($"{new Fix("--key", Column)}", "they are visits of one animal."),
                (Ignore, "every row is another animal.")
            );

    private Question? AskReplaced() =>
        _isKeyed && columns.LikelyId is { } own && columns.FieldOf(own) == ColumnMap.ExternalId && records.HasOtherIds
            ? new(
                $"The ids in {Words.Quoted(Column)} would take the place of those in {Words.Quoted(own)}.",
                ($"{new Fix("--key", own)}", "the animals keep their ids."),
                ($"{new Fix("--map", $"{own}=")}", "those are no longer wanted.")
            )
            : null;
}
