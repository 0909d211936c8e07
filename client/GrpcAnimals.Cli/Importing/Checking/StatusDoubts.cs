namespace GrpcAnimals.Cli;

/// <summary>Collects what the rows that would be stored say against offering their animals.</summary>
internal sealed class StatusDoubts(ColumnMap columns, RowRules rules)
{
    private readonly HashSet<string> _unused = [.. columns.Overlooked.Except(rules.Chosen)];
    private readonly HashSet<string> _named = [.. columns.Overlooked.Where(ColumnNames.IsStatus)];
    private readonly OrderedDictionary<string, Tally> _values = [];

    public IEnumerable<Question> Questions => _values.Select(found => Ask(found.Key, found.Value));

    /// <summary>Whether a cell says where its animal is, and the user has not said to ignore that.</summary>
    public bool IsOutcome(Cell cell) =>
        columns.FieldOf(cell.Column) == ColumnMap.Status
        || _named.Contains(cell.Column)
        || (OutcomeWords.IsTelling(cell.Text ?? "") && columns.Overlooked.Contains(cell.Column));

    /// <summary>Counts a value that is no status of the registry.</summary>
    public void Add(Cell cell, long line)
    {
        _values.TryAdd(cell.Column, new());
        _values[cell.Column].Add(cell.Text!.Trim(), line);
    }

    /// <summary>Looks at the unused cells of a row that would be stored with this status.</summary>
    public void Look(SourceRow row, Animal.Types.Status status)
    {
        foreach (var cell in status == Animal.Types.Status.Adopted ? [] : row.Cells)
        {
            if (
                _unused.Contains(cell.Column)
                && !ValueWords.IsMissing(cell.Text)
                && Contradicts(cell, status)
                && !IsDateOfOutcome(cell, row)
            )
            {
                Add(cell, row.Line);
            }
        }
    }

    /// <summary>Where the row says how the stay ended, that decides, and its date adds nothing.</summary>
    private static bool IsDateOfOutcome(Cell cell, SourceRow row) =>
        ColumnNames.IsDateOut(cell.Column)
        && row.Cells.Any(other => ColumnNames.IsOutcome(other.Column) && !ValueWords.IsNothing(other.Text ?? ""));

    /// <summary>A blank must be a status too, or an animal that comes back would keep the one that it left with.</summary>
    private static Fix[] AsStatus(string column) =>
        [new("--map", $"{column}={ColumnMap.Status}"), new("--value", $"{column}:=available")];

    private bool Contradicts(Cell cell, Animal.Types.Status status) =>
        _named.Contains(cell.Column)
            ? !OutcomeWords.SaysPresent(cell.Column, cell.Text!)
                && (status, ValueWords.FindStatus(cell.Text!)) is not (Animal.Types.Status.Reserved, "RESERVED")
            : OutcomeWords.IsTelling(cell.Text!);

    private Question Ask(string column, Tally values)
    {
        var mapping = columns.FieldOf(column) is null ? $"{string.Join(' ', AsStatus(column).AsEnumerable())} " : "";
        var finding =
            mapping.Length == 0
                ? $"The file has {Words.Count(values.Total, "row")} whose status is not available, reserved or adopted"
                : $"{Words.Quoted(column)} seems to say what became of the animals, and is not used, so these would be stored as still there";
        return new(
            $"{finding}: {values}.",
            (
                $"{new Fix("--gone", $"{column}=VALUE")}",
                "they have died or left. * is any value but such as Available, Foster or Pending."
            ),
            (
                $"{mapping}{new Fix("--value", $"{column}:VALUE=available")}",
                "it is that status, or =reserved or =adopted."
            ),
            ($"{new Fix("--map", $"{column}=")}", "the column says nothing that matters.")
        )
        {
            // In another column it may be the owner who has died.
            Fixes = mapping.Length == 0 || _named.Contains(column) ? Answer(column, values) : [],
        };
    }

    /// <summary>None unless every value is understood.</summary>
    private List<Fix> Answer(string column, Tally values)
    {
        if (OutcomeWords.IsDateOfEnd(column))
        {
            return values.Values?.All(value => value.Any(char.IsAsciiDigit)) == false
                ? []
                : [new("--gone", $"{column}=*")];
        }

        var canBeStatus = _values.Count == 1 && columns.Filling(ColumnMap.Status) is [];
        var others = values.Values?.Where(value => !OutcomeWords.SaysGone(column, value)).ToList();
        if (others is null || others.Exists(value => !canBeStatus || ValueWords.FindStatus(value) is null))
        {
            return [];
        }

        var gone = values.Values!.Except(others).Select(value => new Fix("--gone", $"{column}={value}"));
        return [.. gone, .. others.Count > 0 ? AsStatus(column) : []];
    }
}
