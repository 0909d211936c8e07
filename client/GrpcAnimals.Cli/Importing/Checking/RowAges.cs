using System.Globalization;

namespace GrpcAnimals.Cli;

/// <summary>Works out each row's age from the columns that tell of it, and collects what makes the ages doubtful.</summary>
internal sealed class RowAges(ImportSettings settings, ColumnMap columns, Dates births)
{
    private const int OldestDog = 30;
    private const int OldestOther = 100;

    private static readonly FlatField s_age = Shapes.Animals.Root.Fields.First(field => field.Name == ColumnMap.Age);

    private readonly Dictionary<string, char?> _units = columns
        .Filling(ColumnMap.Age)
        .Concat(columns.Filling(ColumnMap.AgePart))
        .ToDictionary(column => column, ColumnNames.UnitOf);
    private readonly bool _hasParts = columns.Filling(ColumnMap.AgePart).Count > 0;
    private readonly Tally _tooOld = new();
    private Question? _dateOrder;

    public IEnumerable<Question> Questions => new[] { AskUnit(), _dateOrder }.OfType<Question>();

    /// <summary>Whether any age so far depends on a unit that its row does not give.</summary>
    public bool HasBareNumbers { get; private set; }

    /// <summary>The age of a row, whose cells are given by field.</summary>
    public Reading Read(SourceRow row, Dictionary<string, Cell> cells, FlatClass type)
    {
        var age = cells.GetValueOrDefault(ColumnMap.Age);
        var unit = cells.GetValueOrDefault(ColumnMap.AgeUnit).Text;
        unit = ValueWords.IsMissing(unit) ? null : unit;
        var reading = ReadAge(age, unit);
        if (unit is null && (reading.Years is null || !AgeText.NamesUnit(age.Text!)))
        {
            HasBareNumbers |= reading.Years is not null && !columns.IsExport;
            var isAssumed = age.Text is not null && (settings.AgeUnit ?? _units[age.Column]) is null;
            if (isAssumed && reading.Years > (type.Name == "Dog" ? OldestDog : OldestOther) && !columns.IsExport)
            {
                _tooOld.Add(age.Text!.Trim(), row.Line);
            }

            reading = _hasParts && reading.Problem is null ? WithParts(reading, row) : reading;
        }

        if (reading is { Years: null, Problem: null } && cells.TryGetValue(ColumnMap.BirthDate, out var birth))
        {
            reading = ReadBirth(birth, row.Line);
        }

        return
            reading.Years is { } years
            && FieldLimits.Check(s_age, years.ToString(CultureInfo.InvariantCulture)) is { } limit
            ? reading with
            {
                Years = null,
                Problem = $"{ColumnMap.Age} {limit.TrimEnd('.')}",
            }
            : reading;
    }

    /// <summary>The age of a row that is not stored, if its column gives it plainly.</summary>
    public long? Glance(SourceRow row)
    {
        Cell CellOf(string field) => row.Cells.FirstOrDefault(cell => columns.FieldOf(cell.Column) == field);

        return _hasParts ? null : (long?)ReadAge(CellOf(ColumnMap.Age), CellOf(ColumnMap.AgeUnit).Text).Years;
    }

    private Reading ReadAge(Cell cell, string? unit)
    {
        if (ValueWords.IsMissing(cell.Text))
        {
            return new(cell, null);
        }

        var (text, named) = (cell.Text!.Trim(), _units[cell.Column]);
        var usual = columns.FieldOf(cell.Column) == ColumnMap.Age ? settings.AgeUnit ?? named : named;
        var written = unit is null ? cell : cell with { Text = $"{text} {unit}" };
        return AgeText.TryParse(text, unit, usual ?? 'Y', out var years)
            ? new(written, years)
            : new(written, null, $"{ColumnMap.Age} must be like 3 or \"1 year 5 months\"");
    }

    /// <summary>Months beside years are what is left over, or the whole age again. Either gives the same years, or they disagree.</summary>
    private Reading WithParts(Reading whole, SourceRow row)
    {
        foreach (var cell in row.Cells.Where(cell => columns.FieldOf(cell.Column) == ColumnMap.AgePart))
        {
            var part = ReadAge(cell, unit: null);
            if (part.Problem is not null || (part.Years > 0 && whole.Years is null or 0))
            {
                return part;
            }

            if (part.Years > 0 && part.Years != whole.Years)
            {
                return new(
                    cell,
                    null,
                    $"{ColumnMap.AgePart} must be under a year or agree with the age of {whole.Years}"
                );
            }

            whole = whole.Years is null ? part : whole;
        }

        return whole;
    }

    private Reading ReadBirth(Cell cell, long line)
    {
        if (string.IsNullOrWhiteSpace(cell.Text))
        {
            return new(cell, null);
        }

        if (_dateOrder is null && births.IsAmbiguous(cell.Text))
        {
            _dateOrder = new(
                $"line {line}, column {Words.Quoted(cell.Column)}: {Words.Quoted(cell.Text)} can be read in two ways, and the rest of the column does not settle it.",
                ("--dates mdy", "the month is first."),
                ("--dates dmy", "the day is first.")
            );
        }

        return births.TryReadAge(cell.Text, out var years)
            ? new(cell, years)
            : new(cell, null, $"{ColumnMap.BirthDate} must be a date or a year that has passed");
    }

    private Question? AskUnit() =>
        _tooOld.Total == 0
            ? null
            : new(
                $"{Words.Quoted(columns.Filling(ColumnMap.Age)[0])} has ages that cannot be years: {_tooOld}.",
                ("--age-unit months, weeks or days", "that is what the column counts."),
                ("--value 'age:VALUE='", "that one is a slip, or stands for an unknown age."),
                ("--age-unit years", "they are years after all.")
            );

    /// <param name="From">The cell that decided.</param>
    /// <param name="Years">Null if the age is unknown.</param>
    /// <param name="Problem">The start of a sentence on why it cannot be read.</param>
    internal readonly record struct Reading(Cell From, decimal? Years, string? Problem = null);
}
