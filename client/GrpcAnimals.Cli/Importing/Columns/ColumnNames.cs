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

    public static bool IsStatus(string column) => Status().IsMatch(Shapes.Key(column));

    /// <summary>The first letter of the unit that a column of ages names, or Y.</summary>
    public static char UnitOf(string column) => Unit().Matches(Shapes.Key(column)) is [var only] ? only.Value[0] : 'Y';

    [GeneratedRegex(
        "^((ANIMAL|PET)?(SPECIES|TYPE|KIND|CATEGORY)(NAME)?|(ANIMAL|PET)CLASS|TYPEOF(ANIMAL|PET)|ANIMAL|ESP[EÉÈ]CI?E|TIERART|ВИД|種類|种类)$"
    )]
    public static partial Regex Class();

    [GeneratedRegex(
        "^((ANIMAL|PET|DOG|BIRD|CALL|GIVEN)S?NAME|NAMEOF(ANIMAL|PET|DOG)|NOMBRE|NOME?|NAAM|TIERNAME|HUNDENAME|IMIĘ|КЛИЧКА|ИМЯ|名前|名字)$"
    )]
    public static partial Regex Name();

    [GeneratedRegex(
        "^((PET|ANIMAL|DOG|APPROX(IMATE)?|EST(IMATED)?|CURRENT|OUTCOME|INTAKE)?AGE((UPON|AT|ON)?(OUTCOME|INTAKE))?((IN)?(YEARS?|YRS|MONTHS?|WEEKS?|DAYS?))?|YEARSOLD|EDAD|IDADE|ÂGE|ALTER|LEEFTIJD|WIEK|ВОЗРАСТ|年[齢齡龄])$"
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
        "^((ANIMAL|PET|CURRENT|ADOPTION|KENNEL|OUTCOME|SHELTER)?STATUS|(OUTCOME|MOVEMENT|DISPOSITION)(TYPE)?|(IS)?(ADOPTED|ADOPTABLE|AVAILABLE|DECEASED|DEAD|EUTHANI[SZ]ED)|AVAILABILITY|STAGE|(DECEASED|DEATH|ADOPTION|ADOPTED|OUTCOME|EUTHANASIA|RELEASE)DATE|DATE(OF)?(DEATH|ADOPTION|ADOPTED)|OUTCOMEISDEAD|PUTTOSLEEP)$"
    )]
    private static partial Regex Status();

    [GeneratedRegex("YEAR|YRS|MONTH|WEEK|DAYS")]
    private static partial Regex Unit();
}
