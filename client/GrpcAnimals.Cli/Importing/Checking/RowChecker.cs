using Google.Protobuf.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>Turns rows into animals, and reports what is wrong with them.</summary>
internal sealed class RowChecker(
    ImportSettings settings,
    ColumnMap columns,
    RowRules rules,
    RowAges ages,
    Report report
)
{
    private readonly StatusDoubts _statuses = new(columns, rules);
    private readonly ClassDoubts _classes = new(settings, columns, rules);
    private readonly RowIdentity _identity = new(settings, columns);
    private readonly List<string> _deleteTimes = [.. columns.Overlooked.Intersect(columns.Named("deleteTime"))];
    private readonly HeadingDoubts _headings = new(settings, columns, report);
    private readonly string? _outcome = columns
        .Filling(ColumnMap.Status)
        .Except(columns.Named(ColumnMap.Status))
        .FirstOrDefault();
    private bool _isBad;

    /// <summary>Whether the rows have a header, and so may have headings between them.</summary>
    public bool IsTable { get; init; }

    /// <summary>The first place and the column that name each shelter.</summary>
    public Dictionary<long, (string Place, string Column)> Shelters { get; } = [];

    /// <summary>What the rows so far leave in doubt.</summary>
    public IEnumerable<Question> Questions =>
        [.. _headings.Questions, .. _classes.Questions, .. ages.Questions, .. _statuses.Questions];

    /// <summary>What the row comes to. <see cref="Report.Finish"/> says whether that may be used.</summary>
    public Record Check(SourceRow row)
    {
        var translated = rules.Translate(row);
        var record = _identity.Of(row, translated);
        if (row.Problem is not null)
        {
            report.Refuse(row);
            return record with { Fate = Fate.Bad };
        }

        var leftOut = IsTable && _headings.SkipsHeader(row) ? NoAnimal(record) : LeaveOut(row, translated, record);
        if (leftOut is not null || (IsTable && _headings.SkipsHeading(row)))
        {
            return leftOut ?? NoAnimal(record);
        }

        _isBad = false;
        record = Keep(row, translated, record);
        return _isBad ? record with { Fate = Fate.Bad, Animal = null } : record;
    }

    private static Record NoAnimal(Record record) => record with { Fate = Fate.Skipped, Key = null };

    private static string Place(SourceRow row, Cell cell) => $"line {row.Line}, column {Words.Quoted(cell.Column)}";

    /// <summary>A row that is skipped for another reason than its outcome may be another shelter's, and deletes nothing.</summary>
    private Record? LeaveOut(SourceRow row, SourceRow translated, Record record)
    {
        var ending = rules.Ending(row);
        var skipping = rules.Skipping(row).FindAll(cell => !ending.Contains(cell));
        if (skipping.Count > 0)
        {
            report.Skipped++;
            return record with
            {
                Fate = Fate.Skipped,
                Outcome = skipping.TrueForAll(_statuses.IsOutcome) ? skipping[0] : null,
            };
        }

        if (
            ending.Count == 0
            && !row.Cells.Any(cell => _deleteTimes.Contains(cell.Column) && !ValueWords.IsMissing(cell.Text))
        )
        {
            return null;
        }

        report.Gone++;
        return record with { Fate = Fate.Gone, Looks = record.Looks with { Age = ages.Glance(translated) } };
    }

    private Record Keep(SourceRow row, SourceRow translated, Record record)
    {
        var cells = new Dictionary<string, Cell>();
        foreach (var cell in translated.Cells)
        {
            if (columns.FieldOf(cell.Column) is { } name and not ColumnMap.AgePart && !cells.TryAdd(name, cell))
            {
                Refuse(row, cell, $"{name} is given more than once.");
            }
        }

        if (ClassOf(row, cells.GetValueOrDefault(ColumnMap.Class, new(ColumnMap.Class, null))) is not { } type)
        {
            return record with { Fate = Fate.Skipped };
        }

        if (_identity.KeyOf(row) is { } key)
        {
            cells[ColumnMap.ExternalId] = key;
        }

        var animal = Fill(row, type, cells);
        var age = ages.Read(translated, cells, type);
        SetAge(row, age, animal);
        if (_isBad)
        {
            return record;
        }

        _statuses.Look(row, animal.Status);
        if (animal.HasShelterId && !Shelters.ContainsKey(animal.ShelterId))
        {
            Shelters[animal.ShelterId] = (Place(row, cells["shelterId"]), cells["shelterId"].Column);
        }

        animal.ExternalSource = record.Source;
        return record with
        {
            Animal = animal,
            Key = animal.HasExternalId ? animal.ExternalId : null,
            Looks = _identity.Complete(record.Looks, animal),
            Outcome =
                _outcome is not null
                && animal.Status == Animal.Types.Status.Unspecified
                && !cells.GetValueOrDefault(ColumnMap.Status).IsLiteral
                    ? new Cell(_outcome, null)
                    : null,
            Born = age.From.Column is { } from && columns.FieldOf(from) == ColumnMap.BirthDate ? age.From.Text : null,
        };
    }

    private Animal Fill(SourceRow row, FlatClass type, Dictionary<string, Cell> cells)
    {
        var animal = (Animal)type.CreateMessage();
        foreach (var (name, cell) in cells)
        {
            var isOwn = name is not (ColumnMap.Class or ColumnMap.Age or ColumnMap.AgeUnit or ColumnMap.BirthDate);
            if ((cell.Problem ?? (isOwn ? Set(row, cell, animal, type, name) : null)) is { } problem)
            {
                Refuse(row, cell, $"{name} {problem}");
            }
        }

        if (animal is { ListStartTime: { } start, ListEndTime: { } end } && start > end)
        {
            Refuse(row, cells["listStartTime"], "listStartTime must not be after listEndTime.");
        }

        return animal;
    }

    /// <summary>Sets a field, or gives the rest of a sentence on why it cannot be.</summary>
    private string? Set(SourceRow row, Cell cell, Animal animal, FlatClass type, string name)
    {
        var field = type.Fields.FirstOrDefault(field => field.Name == name);
        var isText = field?.Descriptor.FieldType == FieldType.String;
        if ((isText ? cell.Text : cell.Text?.Trim()) is not { } text || (!isText && text.Length == 0))
        {
            return null;
        }

        // An error of a spreadsheet's formula may hide any status.
        if (_identity.StandsForBlank(cell, name) && (name, text) is not (ColumnMap.Status, ['#', ..]))
        {
            report.Blanks.Add(text, row.Line);
            return null;
        }

        if (field is null)
        {
            return $"is not a field of a {type.Name}. Leave it blank.";
        }

        var problem = FieldLimits.Check(field, text);
        if (problem is not null || field.TrySetText(animal, text, out problem) || name != ColumnMap.Status)
        {
            return problem;
        }

        if (ValueWords.FindStatus(text) is { } status && field.TrySetText(animal, status, out _))
        {
            report.Synonyms.Add(text, row.Line);
        }
        else
        {
            _statuses.Add(cell, row.Line);
        }

        return null;
    }

    /// <summary>One odd value in a column that was only guessed to hold ages does not stop an import.</summary>
    private void SetAge(SourceRow row, RowAges.Reading age, Animal animal)
    {
        if (age.Years is { } years)
        {
            animal.Age = (int)years;
        }
        else if (age.Problem is not null && (settings.UnknownAges || columns.IsGuessed(age.From.Column)))
        {
            report.UnknownAges.Add(age.From.Text!, row.Line);
        }
        else if (age.Problem is not null)
        {
            Refuse(row, age.From, $"{age.Problem}, not {Words.Quoted(age.From.Text!)}.", new("--unknown-ages"));
        }
    }

    private FlatClass? ClassOf(SourceRow row, Cell cell)
    {
        if (cell.Problem is not null)
        {
            Refuse(row, cell, $"class {cell.Problem}");
            return null;
        }

        if (cell.Text?.Trim() is not { Length: > 0 } name)
        {
            if (!_classes.Look(row) && settings.Class is null)
            {
                Refuse(row, cell, "class is missing. Fill it in, name its column with --map, or pass --class.");
            }

            return settings.Class;
        }

        var type = Shapes.FindClass(name);
        if (type is null)
        {
            type = ValueWords.FindClass(name);
            (type is null ? report.UnknownClasses : report.Synonyms).Add(name, row.Line);
        }

        return type;
    }

    private void Refuse(SourceRow row, Cell cell, string problem, Fix? fix = null)
    {
        _isBad = true;
        report.Refuse(Place(row, cell), problem, fix);
    }
}
