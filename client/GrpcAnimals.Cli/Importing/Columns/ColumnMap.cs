namespace GrpcAnimals.Cli;

/// <summary>Which field each column fills: the one that <c>--map</c> names, or else the one of its own name.</summary>
internal sealed class ColumnMap
{
    public const string Class = "class";

    /// <summary>JSON can have new keys on every line, and only so many are worth remembering or listing.</summary>
    private const int MostColumns = 1000;

    private readonly Dictionary<string, string?> _byKey = [];
    private readonly Dictionary<string, string> _mapped = [];
    private readonly Dictionary<string, string?> _seen = [];

    public ColumnMap(IEnumerable<string> maps)
    {
        var fields = Shapes
            .Animals.Writable()
            .Select(field => field.Name)
            .Prepend(Class)
            .Distinct()
            .ToDictionary(Shapes.Key);
        foreach (var map in maps)
        {
            var split = map.LastIndexOf('=');
            var (column, name) = split < 0 ? (map, "=") : (map[..split], map[(split + 1)..].Trim());
            if (name.Length > 0 && !fields.ContainsKey(Shapes.Key(name)))
            {
                throw new UserException(
                    $"--map '{map}' must be COLUMN=FIELD, where FIELD is one of {string.Join(", ", fields.Values)}."
                );
            }

            if (!_mapped.TryAdd(Shapes.Key(column), column))
            {
                throw new UserException($"--map names the column \"{column}\" twice.");
            }

            _byKey[Shapes.Key(column)] = fields.GetValueOrDefault(Shapes.Key(name));
        }

        foreach (var (key, field) in fields.Where(field => !_byKey.ContainsValue(field.Value)))
        {
            _byKey.TryAdd(key, field);
        }
    }

    public IEnumerable<string> Unused =>
        _seen.Where(column => column.Value is null && column.Key.Trim().Length > 0).Select(column => column.Key);

    public bool Knows(string column) => _byKey.ContainsKey(Shapes.Key(column));

    /// <summary>The flat name of the field that a column fills, or null.</summary>
    public string? FieldOf(string column)
    {
        if (_seen.TryGetValue(column, out var field))
        {
            return field;
        }

        field = _byKey.GetValueOrDefault(Shapes.Key(column));
        if (field is not null || _seen.Count < MostColumns)
        {
            _seen[column] = field;
        }

        return field;
    }

    public void CheckHeader(string[] header, bool needsClass)
    {
        var byField = header.Where(column => FieldOf(column) is not null).ToLookup(FieldOf);
        CheckMapsWereUsed();
        if (byField.FirstOrDefault(columns => columns.Count() > 1) is { } twice)
        {
            throw new UserException($"The columns {Quoted(twice)} all stand for {twice.Key}. Rename or remove one.");
        }

        if (needsClass ? !byField.Contains(Class) : byField.Count == 0)
        {
            var remedy = needsClass
                ? "the class. Name one, as in --map 'Animal Type=class', or pass --class"
                : "a field. Name one, as in --map 'Pet name=name'";
            throw new UserException($"No column holds {remedy}. The columns are {Quoted(header)}.");
        }
    }

    public void CheckMapsWereUsed()
    {
        if (_mapped.Keys.Except(_seen.Keys.Select(Shapes.Key)).FirstOrDefault() is { } missing)
        {
            throw new UserException(
                $"--map names \"{_mapped[missing]}\", which is not a column. The columns are {Quoted(_seen.Keys)}."
            );
        }
    }

    public static string Quoted(IEnumerable<string> texts) =>
        string.Join(", ", texts.Take(50).Select(text => text.Length > 60 ? $"\"{text[..57]}...\"" : $"\"{text}\""));
}
