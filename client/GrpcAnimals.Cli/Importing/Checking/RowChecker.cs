using System.Globalization;
using Google.Protobuf.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>Turns rows into animals, and reports what is wrong with them.</summary>
internal sealed class RowChecker(
    ImportSettings settings,
    ColumnMap columns,
    RowRules rules,
    BirthDates births,
    Report report
)
{
    private readonly Dictionary<string, char> _units = columns
        .Filling(ColumnMap.Age)
        .ToDictionary(column => column, ColumnNames.UnitOf);
    private readonly bool _hasStatus = columns.Filling(ColumnMap.Status).Count > 0;
    private bool _isBad;

    /// <summary>The first place and the column that name each shelter.</summary>
    public Dictionary<long, (string Place, string Column)> Shelters { get; } = [];

    /// <summary>The column that looks like an id, where rows are not matched by one.</summary>
    public string? LikelyId { get; } =
        columns.Keys.Count > 0
            ? null
            : columns.Filling(ColumnMap.ExternalId).FirstOrDefault() ?? ColumnNames.FindId(columns.Overlooked);

    /// <summary>What the row comes to. <see cref="Report.Finish"/> says whether that may be used.</summary>
    public Record Check(SourceRow row)
    {
        var key = row.Cells.FirstOrDefault(cell => columns.Keys.Contains(cell.Column));
        var id = key.Text?.Trim() ?? "";
        var idProblem = key.Problem ?? IdText.ProblemOf(id);
        var skipped = new Record(row.Line, idProblem is null ? id : null, Animal: null);
        if (row.Problem is not null)
        {
            report.Refuse(row);
            return skipped with { IsBad = true };
        }

        if (rules.Skips(row))
        {
            report.Skipped++;
            return skipped.Key is null ? skipped : skipped with { Class = ClassNameOf(rules.Translate(row)) };
        }

        _isBad = false;
        var cells = new Dictionary<string, Cell>();
        var translated = rules.Translate(row);
        skipped = skipped with { Class = ClassNameOf(translated) };
        foreach (var cell in translated.Cells)
        {
            if (columns.FieldOf(cell.Column) is { } name && !cells.TryAdd(name, cell))
            {
                Refuse(row, cell, $"{name} is given more than once.");
            }
        }

        if (
            ClassOf(row, cells.Remove(ColumnMap.Class, out var named) ? named : new(ColumnMap.Class, null))
            is not { } type
        )
        {
            return skipped with { IsBad = _isBad };
        }

        if (columns.Keys is [var column, ..])
        {
            cells[ColumnMap.ExternalId] = new(column, id, idProblem);
        }

        cells.Remove(ColumnMap.BirthDate, out var birth);
        var unknownStatuses = report.UnknownStatuses.Total;
        var animal = Fill(row, type, cells);
        if (_hasStatus && report.UnknownStatuses.Total == unknownStatuses)
        {
            report.KnownStatuses.Add(
                row.Cells.FirstOrDefault(cell => columns.FieldOf(cell.Column) == ColumnMap.Status).Text?.Trim() ?? "",
                row.Line
            );
        }
        var isDerived = !animal.HasAge && birth.Text is not null;
        if (isDerived && !string.IsNullOrWhiteSpace(birth.Text))
        {
            report.AmbiguousDate ??= births.IsAmbiguous(birth.Text) ? (Place(row, birth), birth.Text) : null;
            SetAge(
                row,
                birth,
                animal,
                births.TryParse(birth.Text, out var years),
                years,
                "a date or a year that has passed"
            );
        }

        if (_isBad)
        {
            return skipped with { IsBad = true };
        }

        Note(row, animal, cells);
        return new(row.Line, animal.HasExternalId ? animal.ExternalId : null, animal)
        {
            Class = type.Name,
            ReleasedBatch = row.ReleasedBatch,
            Born = isDerived ? birth.Text : null,
            Mark = row.Cells.FirstOrDefault(cell => cell.Column == LikelyId).Text,
        };
    }

    private static string Place(SourceRow row, Cell cell) => $"line {row.Line}, column {Words.Quoted(cell.Column)}";

    private string ClassNameOf(SourceRow row)
    {
        var word = row.Cells.FirstOrDefault(cell => columns.FieldOf(cell.Column) == ColumnMap.Class).Text?.Trim();
        return string.IsNullOrEmpty(word)
            ? settings.Class?.Name ?? ""
            : ValueWords.FindClass(word)?.Name ?? Record.OtherClass;
    }

    private Animal Fill(SourceRow row, FlatClass type, Dictionary<string, Cell> cells)
    {
        var animal = (Animal)type.CreateMessage();
        cells.Remove(ColumnMap.AgeUnit, out var unit);
        foreach (var (name, cell) in cells)
        {
            if (
                (cell.Problem ?? (cell.Text is null ? null : Set(row, cell, animal, type, name, unit.Text))) is
                { } problem
            )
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
    private string? Set(SourceRow row, Cell cell, Animal animal, FlatClass type, string name, string? unit)
    {
        var (field, text) = (type.Fields.FirstOrDefault(field => field.Name == name), cell.Text!);
        if (field?.Descriptor.FieldType != FieldType.String && (text = text.Trim()).Length == 0)
        {
            return null;
        }

        if (field is null)
        {
            return $"is not a field of a {type.Name}. Leave it blank.";
        }

        if (name == ColumnMap.Age)
        {
            var isRead = AgeText.TryParse(text, unit, _units[cell.Column], out var years);
            var written = string.IsNullOrWhiteSpace(unit) ? cell : cell with { Text = $"{text} {unit}" };
            SetAge(row, written, animal, isRead, years, "like 3 or \"1 year 5 months\"");
            return null;
        }

        var problem = FieldLimits.Check(field, text);
        if (problem is not null || field.TrySetText(animal, text, out problem) || name != ColumnMap.Status)
        {
            return problem;
        }

        var isKnown = ValueWords.FindStatus(text) is { } status && field.TrySetText(animal, status, out _);
        (isKnown ? report.Synonyms : report.UnknownStatuses).Add(text, row.Line);
        _isBad |= !isKnown;
        return null;
    }

    /// <summary>A column that was only guessed to hold ages never stops an import.</summary>
    private void SetAge(SourceRow row, Cell cell, Animal animal, bool isRead, decimal? years, string expected)
    {
        var (field, text) = (
            Shapes.Animals.Root.Fields.First(field => field.Name == ColumnMap.Age),
            years?.ToString(CultureInfo.InvariantCulture)
        );
        var problem =
            !isRead ? $"must be {expected}."
            : text is null ? null
            : FieldLimits.Check(field, text);
        if (problem is null)
        {
            _ = text is not null && field.TrySetText(animal, text, out _);
        }
        else if (settings.UnknownAges || columns.IsGuessed(cell.Column))
        {
            report.UnknownAges.Add(cell.Text!, row.Line);
        }
        else
        {
            Refuse(
                row,
                cell,
                $"{(isRead ? ColumnMap.Age : columns.FieldOf(cell.Column))} {problem.TrimEnd('.')}, not {Words.Quoted(cell.Text!)}.",
                new("--unknown-ages")
            );
        }
    }

    private FlatClass? ClassOf(SourceRow row, Cell cell)
    {
        var name = cell.Text?.Trim() ?? "";
        if (cell.Problem is not null || (name.Length == 0 && settings.Class is null))
        {
            Refuse(
                row,
                cell,
                $"class {cell.Problem ?? "is missing. Fill it in, name its column with --map, or pass --class."}"
            );
            return null;
        }

        var type = name.Length == 0 ? settings.Class : Shapes.FindClass(name);
        if (type is null)
        {
            type = ValueWords.FindClass(name);
            (type is null ? report.UnknownClasses : report.Synonyms).Add(name, row.Line);
        }

        return type;
    }

    private void Note(SourceRow row, Animal animal, Dictionary<string, Cell> cells)
    {
        report.Deleted += row.Cells.Count(cell => cell is { Column: "deleteTime", Text: not null });
        foreach (
            var (column, values) in animal.Status is Animal.Types.Status.Unspecified or Animal.Types.Status.Available
                ? report.StatusLike
                : []
        )
        {
            values.Add(row.Cells.FirstOrDefault(cell => cell.Column == column).Text ?? "", row.Line);
        }

        if (animal.HasShelterId && !Shelters.ContainsKey(animal.ShelterId))
        {
            Shelters[animal.ShelterId] = (Place(row, cells["shelterId"]), cells["shelterId"].Column);
        }
    }

    private void Refuse(SourceRow row, Cell cell, string problem, Fix? fix = null)
    {
        _isBad = true;
        report.Refuse(Place(row, cell), problem, fix);
    }
}
