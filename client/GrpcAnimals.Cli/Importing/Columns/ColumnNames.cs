using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>What shelters call their columns. Each pattern is for a <see cref="Shapes.Key"/>.</summary>
internal static partial class ColumnNames
{
    public static bool IsUsual(string key) =>
        Class().IsMatch(key)
        || Name().IsMatch(key)
        || Age().IsMatch(key)
        || Birth().IsMatch(key)
        || AnimalId().IsMatch(key);

    /// <summary>The column that most looks like the shelter's own id of an animal, or null.</summary>
    public static string? FindId(IEnumerable<string> columns) =>
        columns
            .Select(column => (Column: column, Key: Shapes.Key(column.Replace("#", " no"))))
            .Where(found =>
                AnimalId().IsMatch(found.Key) || found.Key is "ID" or "UUID" || EndsInId().IsMatch(found.Column)
            )
            .OrderByDescending(found => AnimalId().IsMatch(found.Key))
            .ThenByDescending(found => found.Key == "ID")
            .Select(found => found.Column)
            .FirstOrDefault();

    public static bool IsStatus(string column) => Status().IsMatch(Shapes.Key(column)) || IsDateOut(column);

    /// <summary>Whether it says how a stay ended.</summary>
    public static bool IsOutcome(string column) => Outcome().IsMatch(Shapes.Key(column));

    /// <summary>Whether it says when a stay ended, and not how.</summary>
    public static bool IsDateOut(string column) => DateOut().IsMatch(Shapes.Key(column));

    /// <summary>Whether it says when a stay began or ended.</summary>
    public static bool IsVisitDate(string column) => DateIn().IsMatch(Shapes.Key(column)) || IsDateOut(column);

    /// <summary>Whether its name says that it tells kinds of animal apart.</summary>
    public static bool IsClass(string column) =>
        Shapes.Key(column) is var key && (Class().IsMatch(key) || key.Contains("SPECIES", StringComparison.Ordinal));

    /// <summary>Whether it holds something that stays the same all an animal's life.</summary>
    public static bool IsTrait(string column) =>
        Shapes.Key(column) is var key && (Birth().IsMatch(key) || Breed().IsMatch(key));

    /// <summary>The first letter of the unit that a column of ages names, or null.</summary>
    public static char? UnitOf(string column) =>
        Unit().Matches(Shapes.Key(column)) is [var only] ? only.Value[0] : null;

    /// <summary>Which age a column holds, such as that at intake: its name without "age" and the unit.</summary>
    public static string OccasionOf(string column) => AgeWords().Replace(Shapes.Key(column), "");

    [GeneratedRegex(
        "^((ANIMAL|PET)?(SPECIES|TYPE|KIND|CATEGORY)(NAME)?|(ANIMAL|PET)CLASS|TYPEOF(ANIMAL|PET)|ANIMAL|ESP[EÉÈ]CI?E|TIERART|ВИД|種類|种类)$"
    )]
    public static partial Regex Class();

    [GeneratedRegex(
        "^((ANIMAL|PET|DOG|BIRD|CALL|GIVEN)S?NAME|NAMEOF(ANIMAL|PET|DOG)|NOMBRE|NOME?|NAAM|TIERNAME|HUNDENAME|IMIĘ|КЛИЧКА|ИМЯ|名前|名字)$"
    )]
    public static partial Regex Name();

    [GeneratedRegex(
        "^((PET|ANIMAL|DOG|APPROX(IMATE)?|EST(IMATED)?|CURRENT|OUTCOME|INTAKE)?AGE((UPON|AT|ON)?(OUTCOME|INTAKE))?((IN)?(YEARS?|YRS|MONTHS?|MOS|WEEKS?|WKS|DAYS?))?|(YEARS|MONTHS|WEEKS|DAYS)OLD|EDAD|IDADE|ÂGE|ALTER|LEEFTIJD|WIEK|ВОЗРАСТ|年[齢齡龄])$"
    )]
    public static partial Regex Age();

    [GeneratedRegex(
        "^((PET|ANIMAL|DOG|APPROX(IMATE)?|EST(IMATED)?)?((DATE|YEAR)OFBIRTH|DOB|BIRTH(DATE|DAY|YEAR|MONTH)|(DATE|YEAR)?BORN)|FECHADENACIMIENTO|DATEDENAISSANCE|GEBURTS(DATUM|JAHR)|ДАТАРОЖДЕНИЯ)$"
    )]
    public static partial Regex Birth();

    [GeneratedRegex("^(ANIMAL|PET|DOG|EXTERNAL)(ID|IDNUMBER|NO|NUM|NUMBER|CODE|REF)$")]
    private static partial Regex AnimalId();

    [GeneratedRegex(@"([ _.-](?i:id)|\p{Ll}I[dD])\s*$")]
    private static partial Regex EndsInId();

    [GeneratedRegex(
        "^((ANIMAL|PET|CURRENT|ADOPTION|KENNEL|OUTCOME|SHELTER)?STATUS|(OUTCOME|MOVEMENT|DISPOSITION)(TYPE|S)?|(IS)?((IN)?ACTIVE|(ON|IN|AT)(SHELTER|CARE|SITE)|ADOPTED|ADOPTABLE|AVAILABLE|ALIVE|DECEASED|DEAD|DIED|DELETED|EUTHANI[SZ]ED)|AVAILABILITY|STAGE|(DECEASED|DEATH|ADOPTION|ADOPTED|EUTHANASIA)DATE|DATE(OF)?(DEATH|DIED|DECEASED|EUTHANI[SZ]ED|ADOPTION|ADOPTED)|OUTCOMEISDEAD|PUTTOSLEEP)$"
    )]
    private static partial Regex Status();

    [GeneratedRegex("^(OUTCOME|MOVEMENT|DISPOSITION)(TYPE)?$")]
    private static partial Regex Outcome();

    [GeneratedRegex(
        "^((OUT|OUTCOME|RELEASE|EXIT|DEPARTURE|DISCHARGE|DISPOSITION)DATE(TIME)?|DATE(OF)?(OUT|OUTCOME|LEFT|RELEASED?|EXIT|DEPARTURE))$"
    )]
    private static partial Regex DateOut();

    [GeneratedRegex(
        "^((IN|INTAKE|ARRIVAL|ADMISSION|ENTRY|VISIT|EVENT|MOVEMENT|STATUS)?DATE(TIME)?|DATE(OF)?(IN|INTAKE|ARRIVAL|ARRIVED|ADMISSION|ADMITTED|VISIT))$"
    )]
    private static partial Regex DateIn();

    [GeneratedRegex("^(ANIMAL|PET|DOG|PRIMARY)?(BREED(NAME|PRIMARY)?|RASSE|RAZA|RACE)1?$")]
    private static partial Regex Breed();

    [GeneratedRegex("YEAR|YRS|MONTH|MOS$|WEEK|WKS|DAYS")]
    private static partial Regex Unit();

    [GeneratedRegex("AGE|(IN)?(YEARS?|YRS|MONTHS?|MOS|WEEKS?|WKS|DAYS?)(OLD)?$")]
    private static partial Regex AgeWords();
}
