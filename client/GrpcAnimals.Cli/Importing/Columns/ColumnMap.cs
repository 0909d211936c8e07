using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Which field each column fills: the one that <c>--map</c> names, the one of its own name, or one that it is a usual name for.</summary>
internal sealed class ColumnMap
{
    public const string Class = "class";
    public const string Name = "name";
    public const string Age = "age";
    public const string Status = "status";
    public const string ExternalId = "externalId";
    public const string ExternalSource = "externalSource";

    /// <summary>No field of an animal, but it gives the age.</summary>
    public const string BirthDate = "birthDate";

    /// <summary>No field either: what a bare number in the age counts.</summary>
    public const string AgeUnit = "ageUnit";

    /// <summary>Nor this: the months, weeks or days beside a column of years. Several columns may be one.</summary>
    public const string AgePart = "agePart";

    private static readonly Dictionary<string, string> s_fields = Shapes
        .Animals.Writable()
        .Select(field => field.Name)
        .Prepend(Class)
        .Append(BirthDate)
        .Append(AgeUnit)
        .Append(AgePart)
        .Distinct()
        .ToDictionary(Shapes.Key);

    private readonly Dictionary<string, (string Column, string? Field)> _mapped = [];
    private readonly OrderedDictionary<string, string?> _fields = [];
    private readonly List<string> _guessed = [];
    private bool _mayOmitBlanks;

    public ColumnMap(IEnumerable<string> maps)
    {
        foreach (var map in maps)
        {
            var split = map.LastIndexOf('=');
            var (column, name) = split < 0 ? (map, "=") : (map[..split], map[(split + 1)..].Trim());
            if (name.Length > 0 && !s_fields.ContainsKey(Shapes.Key(name)))
            {
                throw new UserException(
                    $"--map '{map}' must be COLUMN=FIELD, where FIELD is one of {string.Join(", ", s_fields.Values)}."
                )
                {
                    Fixes = Spelling.Nearest(name, s_fields.Values) is { } meant
                        ? [new("--map", $"{column}={meant}")]
                        : [],
                };
            }

            if (!_mapped.TryAdd(Shapes.Key(column), (column, s_fields.GetValueOrDefault(Shapes.Key(name)))))
            {
                throw new UserException($"--map names the column \"{column}\" twice.");
            }
        }
    }

    public IReadOnlyList<string> All => _fields.Keys;

    public IEnumerable<string> Unused =>
        All.Where(column => _fields[column] is null && column.Trim().Length > 0 && !Keys.Contains(column));

    /// <summary>The unused columns of which the user has not said so.</summary>
    public IEnumerable<string> Overlooked => Unused.Where(column => !_mapped.ContainsKey(Shapes.Key(column)));

    /// <summary>The spellings of the column that rows are matched by, if there is one. It may fill another field too.</summary>
    public List<string> Keys { get; } = [];

    /// <summary>Whether the registry itself wrote the file, whose values then mean just what they say.</summary>
    public bool IsExport => _fields.ContainsKey("etag") && _fields.ContainsKey("createTime");

    /// <summary>The column that most looks like an id, other than the one that rows are matched by.</summary>
    public string? LikelyId => Filling(ExternalId).Except(Keys).FirstOrDefault() ?? ColumnNames.FindId(Overlooked);

    public bool Knows(string column) =>
        Shapes.Key(column) is var key
        && (_mapped.ContainsKey(key) || s_fields.ContainsKey(key) || ColumnNames.IsUsual(key));

    /// <summary>The flat name of the field that a column fills, or null.</summary>
    public string? FieldOf(string column) => _fields.GetValueOrDefault(column);

    public bool IsGuessed(string column) => _guessed.Contains(column);

    public List<string> Filling(string field) => [.. All.Where(column => _fields[column] == field)];

    /// <summary>The columns of this name. JSON may spell one in several ways.</summary>
    public List<string> Named(string name) => [.. All.Where(column => Shapes.Key(column) == Shapes.Key(name))];

    /// <summary>The same, or else those that fill the field of this name.</summary>
    public List<string> NamedOrFilling(string name) =>
        Named(name) is [_, ..] named ? named : Filling(s_fields.GetValueOrDefault(Shapes.Key(name), "?"));

    /// <summary>Whether a name that is no column may be one that is blank today, and is no slip for another.</summary>
    public bool MayBeOmitted(string name) =>
        _mayOmitBlanks
        && (
            ColumnNames.IsStatus(name)
            || (!s_fields.ContainsKey(Shapes.Key(name)) && Spelling.Nearest(name, All) is null)
        );

    public UserException NoColumn(string option, string name, Func<string, Fix> respell)
    {
        var hint = "";
        if (option != "--map" && s_fields.TryGetValue(Shapes.Key(name), out var field))
        {
            var column = Overlooked.FirstOrDefault(column => field == Class && ColumnNames.IsClass(column)) ?? "COLUMN";
            hint = $" Name the one that holds it, as in {new Fix("--map", $"{column}={field}")}.";
        }

        return new($"{option} names \"{name}\", which is not a column.{hint} The columns are {Words.Quoted(All)}.")
        {
            Fixes =
                hint.Length == 0 && Spelling.Nearest(name, All) is { } meant
                    ? [respell(meant) with { Typed = name }]
                    : [],
        };
    }

    /// <summary>Decides what each column fills.</summary>
    public void Choose(ColumnSurvey survey)
    {
        foreach (var column in survey.Columns)
        {
            // These are taken only where they are sure to be meant.
            var key = Shapes.Key(column);
            var own =
                s_fields.GetValueOrDefault(key) is var field
                && (
                    field is not (BirthDate or AgeUnit or AgePart or ExternalId or ExternalSource)
                    || column is ExternalId or ExternalSource
                )
                    ? field
                    : null;
            _fields[column] =
                _mapped.TryGetValue(key, out var mapped) ? mapped.Field
                : _mapped.Values.Any(other => other.Field == own) ? null
                : own;
        }

        _mayOmitBlanks = survey.MayOmitBlanks;
        foreach (var (column, field) in _mapped.Values.Where(mapped => All.Count > 0 && Named(mapped.Column) is []))
        {
            _fields[column] =
                field is null or Status && MayBeOmitted(column)
                    ? field
                    : throw NoColumn("--map", column, meant => new("--map", $"{meant}={field}"));
        }

        IEnumerable<string> Like(Regex names) => Overlooked.Where(column => names.IsMatch(Shapes.Key(column)));

        // "Type" may as well say how an animal came in, so its values decide.
        Guess(
            Class,
            Like(ColumnNames.Class())
                .Where(column => survey.ShareOfSpecies(column) > 0 || survey.IsBlank(column))
                .OrderByDescending(survey.ShareOfSpecies)
        );
        Guess(Name, Like(ColumnNames.Name()));
        Guess(Class, Overlooked.Where(column => survey.ShareOfSpecies(column) > 0.8));
        if (Filling(BirthDate) is [])
        {
            Guess(
                Age,
                Like(ColumnNames.Age())
                    .OrderBy(column => "YMWD".IndexOf(ColumnNames.UnitOf(column) ?? 'Y'))
                    .ThenBy(column => column.Contains("intake", StringComparison.OrdinalIgnoreCase))
            );
            Guess(Age, Named("Months") is [] ? [] : Overlooked.Intersect(Named("Years")));
            Guess(BirthDate, Filling(Age) is [] ? Like(ColumnNames.Birth()) : []);
        }

        if (Filling(Age) is not [var age, ..])
        {
            return;
        }

        if (Filling(AgeUnit) is [] && AgeUnits.Find(age, [.. Overlooked], survey) is { } unit)
        {
            Guess(AgeUnit, [unit]);
        }

        foreach (var part in AgeUnits.FindParts(age, [.. Overlooked.Where(survey.HasNumber)], survey))
        {
            _fields[part] = AgePart;
        }
    }

    /// <summary>Finds the column of <c>--key</c>. A word that is none is not repeated, in case it is an API key.</summary>
    public void ChooseKey(string name)
    {
        Keys.AddRange(NamedOrFilling(name));
        if (Keys.Count == 0 && All.Count > 0)
        {
            throw new UserException(
                $"--key names no column. The columns are {Words.Quoted(All)}. An API key goes in --api-key."
            )
            {
                Fixes = Spelling.Nearest(name, All) is { } meant ? [new("--key", meant)] : [],
            };
        }
    }

    /// <summary>Says what was chosen, and refuses columns from which no animal can be made.</summary>
    public void Check(string[]? header, bool needsClass, Terminal terminal)
    {
        if (
            header
                ?.Where(column => FieldOf(column) is not (null or AgePart))
                .GroupBy(FieldOf)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
        {
            throw new UserException(
                $"The columns {Words.Quoted(twice)} all stand for {twice.Key}. Rename or remove one."
            );
        }

        if (Filling(AgePart).Find(part => Filling(Age) is [] || ColumnNames.UnitOf(part) is null) is { } loose)
        {
            throw new UserException(
                $"{Words.Quoted(loose)} can be an {AgePart} only beside an age, and with its unit in its name."
            );
        }

        // What a column such as "Type" holds is shown once the rows are read.
        var hasNoClass = Filling(Class) is [] && !Overlooked.Any(ColumnNames.IsClass);
        if (All.Count > 0 && (needsClass ? hasNoClass : Keys.Count == 0 && _fields.Values.All(field => field is null)))
        {
            var remedy = needsClass
                ? "the class. Name one, as in --map 'Animal Type=class', or pass --class if all are of one class"
                : "a field. Name one, as in --map 'Pet name=name'";
            throw new UserException($"No column holds {remedy}. The columns are {Words.Quoted(All)}.");
        }

        var used = All.Where(column => FieldOf(column) is not null).ToList();
        if (used.Exists(column => Shapes.Key(column) != Shapes.Key(FieldOf(column)!)) || _guessed.Count > 0)
        {
            terminal.Note(
                $"Columns: {string.Join(", ", used.Select(column => $"{Words.Quoted(column)} as {FieldOf(column)}"))}."
            );
        }
    }

    private void Guess(string field, IEnumerable<string> candidates)
    {
        if (Filling(field) is [] && candidates.FirstOrDefault() is { } chosen)
        {
            _guessed.Add(chosen);
            _fields[chosen] = field;
        }
    }
}
