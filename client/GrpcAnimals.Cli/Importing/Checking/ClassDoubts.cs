namespace GrpcAnimals.Cli;

/// <summary>Collects what the rows that name no class say of it in columns that are not used.</summary>
internal sealed class ClassDoubts(ImportSettings settings, ColumnMap columns, RowRules rules)
{
    private const int LongestSpecies = 16;

    private readonly HashSet<string> _unused = [.. columns.Overlooked.Except(rules.Chosen)];
    private readonly HashSet<string> _named =
    [
        .. columns.Filling(ColumnMap.Class) is [] ? columns.Overlooked.Where(ColumnNames.IsClass) : [],
    ];
    private readonly OrderedDictionary<string, Tally> _values = [];

    public IEnumerable<Question> Questions =>
        _values
            .Where(found => !IsNarrowedToOne(found.Key, found.Value))
            .Select(found => new Question(
                $"{Words.Quoted(found.Key)} seems to say what kind of animal each is, and is not used: {found.Value}.",
                (
                    $"{new Fix("--map", $"{found.Key}={ColumnMap.Class}")} --value 'class:VALUE=Dog' --skip-unknown-classes",
                    "it does. Give a --value for each that is a class of the registry."
                ),
                ($"{new Fix("--map", $"{found.Key}=")} --class CLASS", "it does not, and all are of one class.")
            ));

    /// <summary>Whether the row has anything to be asked about.</summary>
    public bool Look(SourceRow row)
    {
        var telling = row.Cells.Where(cell => _unused.Contains(cell.Column) && Tells(cell)).ToList();
        foreach (var cell in telling)
        {
            _values.TryAdd(cell.Column, new());
            _values[cell.Column].Add(cell.Text!.Trim(), row.Line);
        }

        return telling.Count > 0;
    }

    private bool Tells(Cell cell) =>
        cell.Text is { } text
        && !ValueWords.IsMissing(text)
        && (_named.Contains(cell.Column) || (text.Length <= LongestSpecies && ValueWords.IsSpecies(text)))
        && (settings.Class is null || ValueWords.FindClass(text) != settings.Class);

    /// <summary>Whoever skips all other values knows what the column is.</summary>
    private bool IsNarrowedToOne(string column, Tally values) =>
        settings.Class is not null
        && rules.Deciding.Contains(column)
        && values.Values?.ToList() is [var only]
        && !ValueWords.IsSpecies(only);
}
