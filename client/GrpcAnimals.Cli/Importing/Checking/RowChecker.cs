using System.Globalization;
using Google.Protobuf.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>Turns rows into animals, and collects what is wrong with the file.</summary>
internal sealed class RowChecker(ColumnMap columns, FlatClass? defaultClass)
{
    private const int MostShown = 20;

    private readonly List<string> _problems = [];
    private readonly Dictionary<string, (long Count, long Line)> _unknownClasses = new(
        StringComparer.OrdinalIgnoreCase
    );
    private long _problemCount;
    private long _deletedCount;
    private bool _hasRows;

    /// <summary>The first place that names each shelter.</summary>
    public Dictionary<long, string> Shelters { get; } = [];

    /// <summary>The row's animal, or null if it has none. <see cref="Finish"/> says whether it may be used.</summary>
    public Animal? Check(SourceRow row)
    {
        _hasRows = true;
        var cells = new Dictionary<string, Cell>();
        foreach (var cell in row.Cells)
        {
            if (columns.FieldOf(cell.Column) is { } name && !cells.TryAdd(name, cell))
            {
                Refuse(Place(row, cell), $"{name} is given more than once.");
            }
        }

        if (row.Problem is not null)
        {
            Refuse($"line {row.Line}", row.Problem);
            return null;
        }

        if (
            ClassOf(row, cells.Remove(ColumnMap.Class, out var named) ? named : new(ColumnMap.Class, null))
            is not { } type
        )
        {
            return null;
        }

        _deletedCount += row.Cells.Count(cell => cell is { Column: "deleteTime", Text: not null });
        var animal = (Animal)type.CreateMessage();
        foreach (var (name, cell) in cells)
        {
            if ((cell.Problem ?? (cell.Text is null ? null : Set(animal, type, name, cell.Text))) is { } problem)
            {
                Refuse(Place(row, cell), $"{name} {problem}");
            }
        }

        if (animal is { ListStartTime: { } start, ListEndTime: { } end } && start > end)
        {
            Refuse(Place(row, cells["listStartTime"]), "listStartTime must not be after listEndTime.");
        }

        if (animal.HasShelterId && !Shelters.ContainsKey(animal.ShelterId))
        {
            Shelters[animal.ShelterId] = Place(row, cells["shelterId"]);
        }

        return animal;
    }

    /// <summary>Notes what is left out, and refuses the file if anything in it is wrong.</summary>
    public void Finish(bool skipUnknownClasses, Terminal terminal)
    {
        if (_hasRows)
        {
            columns.CheckMapsWereUsed();
        }

        if (columns.Unused.Any())
        {
            terminal.Note($"Unused columns: {ColumnMap.Quoted(columns.Unused)}.");
        }

        if (_deletedCount > 0)
        {
            terminal.Note($"Rows that have a deleteTime come in as live animals: {_deletedCount}.");
        }

        if (_problemCount > MostShown)
        {
            _problems.Add($"And {_problemCount - MostShown} more.");
        }

        if (_unknownClasses.Count > 0)
        {
            var total = _unknownClasses.Values.Sum(found => found.Count);
            var counts = _unknownClasses
                .OrderByDescending(found => found.Value.Count)
                .Select(found => $"{found.Key} {found.Value.Count} (from line {found.Value.Line})");
            var rows =
                $"{total} {(total == 1 ? "row" : "rows")} whose class is not {string.Join(" or ", Shapes.ClassNames)}: {string.Join(", ", counts)}.";
            if (skipUnknownClasses)
            {
                terminal.Note($"Skipped {rows}");
            }
            else
            {
                _problems.Add($"The file has {rows} To leave them out, pass --skip-unknown-classes.");
            }
        }

        if (_problems.Count > 0)
        {
            throw new UserException([.. _problems, "Nothing was imported."]);
        }
    }

    private static string Place(SourceRow row, Cell cell) =>
        $"line {row.Line}, column {ColumnMap.Quoted([cell.Column])}";

    /// <summary>Sets a field, or gives the rest of a sentence on why it cannot be.</summary>
    private static string? Set(Animal animal, FlatClass type, string name, string text)
    {
        var field = type.Fields.FirstOrDefault(field => field.Name == name);
        if (field?.Descriptor.FieldType != FieldType.String && (text = text.Trim()).Length == 0)
        {
            return null;
        }

        if (field is null)
        {
            return $"is not a field of a {type.Name}. Leave it blank.";
        }

        if (name == "age")
        {
            if (!AgeText.TryParse(text, out var years) || years > FieldLimits.MostYears)
            {
                return $"must be from 0 to {FieldLimits.MostYears} years, as in 3 or \"1 year 5 months\", not {ColumnMap.Quoted([text])}.";
            }

            return
                years is null
                || field.TrySetText(animal, years.Value.ToString(CultureInfo.InvariantCulture), out var refusal)
                ? null
                : refusal;
        }

        if (
            FieldLimits.MostCharacters.TryGetValue(name, out var most)
            && text.Length > most
            && text.EnumerateRunes().Count() is var length
            && length > most
        )
        {
            return $"must have at most {most} characters, and has {length}.";
        }

        return field.TrySetText(animal, text, out var problem) ? null : problem;
    }

    private FlatClass? ClassOf(SourceRow row, Cell cell)
    {
        var name = cell.Text?.Trim() ?? "";
        if (cell.Problem is not null || (name.Length == 0 && defaultClass is null))
        {
            Refuse(
                Place(row, cell),
                $"class {cell.Problem ?? "is missing. Fill it in, name its column with --map, or pass --class."}"
            );
            return null;
        }

        var type = name.Length == 0 ? defaultClass : Shapes.FindClass(name);
        if (type is null)
        {
            var key = ColumnMap.Quoted([name]);
            key = _unknownClasses.Count < MostShown || _unknownClasses.ContainsKey(key) ? key : "others";
            var (count, line) = _unknownClasses.GetValueOrDefault(key, (0, row.Line));
            _unknownClasses[key] = (count + 1, line);
        }

        return type;
    }

    private void Refuse(string place, string problem)
    {
        if (++_problemCount <= MostShown)
        {
            _problems.Add($"{place}: {problem}");
        }
    }
}
