namespace GrpcAnimals.Cli;

/// <summary>Which columns a file has, and which of them hold names of species or units of time.</summary>
internal sealed class ColumnSurvey
{
    /// <summary>JSON can have new keys on every line, and only so many are worth remembering or listing.</summary>
    private const int MostColumns = 1000;
    private const int RowsSampled = 1000;

    private readonly OrderedDictionary<string, Counts> _columns = [];

    public ColumnSurvey(Source source, Func<string, bool> isKnown, CancellationToken cancellationToken)
    {
        MayOmitBlanks = source.Header is null;
        Array.ForEach(source.Header ?? [], column => _columns.TryAdd(column, default));
        foreach (var (index, row) in (source.Header is null ? source.Rows : source.Rows.Take(RowsSampled)).Index())
        {
            cancellationToken.ThrowIfCancellationRequested();
            foreach (var (column, text, _) in row.Cells)
            {
                var isSeen = _columns.TryGetValue(column, out var counts);
                if (isSeen ? index < RowsSampled : _columns.Count < MostColumns || isKnown(column))
                {
                    _columns[column] = text is null ? counts : counts.With(text);
                }
            }
        }
    }

    public IReadOnlyList<string> Columns => _columns.Keys;

    /// <summary>Whether a column that is blank in every row may not be there at all, as in JSON.</summary>
    public bool MayOmitBlanks { get; }

    public bool IsBlank(string column) => _columns[column].Filled == 0;

    /// <summary>From 0 to 1, how many of its first values name a species.</summary>
    public double ShareOfSpecies(string column) =>
        _columns[column] is { Filled: > 0 } counts ? (double)counts.Species / counts.Filled : 0;

    /// <summary>Whether nearly all its first values could be units of time, if only as a letter.</summary>
    public bool IsAllUnits(string column) => _columns[column].Units > 0.8 * _columns[column].Filled;

    /// <summary>Whether any is a unit in more than a letter: M may as well be a sex or a size.</summary>
    public bool HasUnitWord(string column) => _columns[column].HasUnitWord;

    /// <summary>Whether any has a digit, or all are blank so far.</summary>
    public bool HasNumber(string column) => _columns[column].HasNumber || IsBlank(column);

    private readonly record struct Counts(int Filled, int Species, int Units, bool HasUnitWord, bool HasNumber)
    {
        public Counts With(string text)
        {
            var isUnit = ValueWords.FindUnit(text) is not null;
            return new(
                Filled + 1,
                Species + (ValueWords.IsSpecies(text) ? 1 : 0),
                Units + (isUnit ? 1 : 0),
                HasUnitWord || (isUnit && Shapes.Key(text).Length > 2),
                HasNumber || text.Any(char.IsAsciiDigit)
            );
        }
    }
}
