using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>What shelters write for a class, a status or the unit of an age.</summary>
internal static partial class ValueWords
{
    private static readonly Dictionary<string, string> s_classes = Meanings(
        ("Dog", "dogs canine k9 puppy pup perro canino chien hund hond cão cachorro cane pies собака 狗 犬 개"),
        ("Bird", "birds avian ave pájaro oiseau vogel ptak птица 鳥 鸟 새"),
        (
            "",
            "cat cats feline kitten gato felino chat katze kat gatto kot кошка кот 貓 猫 고양이 rabbit horse reptile livestock wildlife rodent ferret guineapig hamster"
        )
    );

    private static readonly Dictionary<string, string> s_statuses = Meanings(
        ("AVAILABLE", "available adoptable availableforadoption"),
        ("RESERVED", "reserved hold onhold pending adoptionpending pendingadoption"),
        ("ADOPTED", "adopted adoption")
    );

    private static readonly Dictionary<string, string> s_units = Meanings(
        ("Y", "y yo yr yrs year years yearsold año años ano anos an ans jahr jahre jaar год года лет"),
        ("M", "m mo mos mth mths month months monthsold mes meses mois monat monate maanden месяц месяца месяцев"),
        ("W", "w wk wks week weeks weeksold semana semanas semaine semaines woche wochen weken неделя недели недель"),
        ("D", "d day days daysold día días dia dias jour jours tage dagen день дня дней")
    );

    private static readonly string[] s_unknown = ["", "-", "?", "NOAGE", "UNKNOWN", "NA", "NAN", "NULL", "NONE"];

    /// <summary>Whether it names a kind of animal, be that a class of the registry or not.</summary>
    public static bool IsSpecies(string text) =>
        s_classes.ContainsKey(Shapes.Key(text)) || Shapes.FindClass(text) is not null;

    public static FlatClass? FindClass(string text) =>
        Shapes.FindClass(text) ?? Shapes.FindClass(s_classes.GetValueOrDefault(Shapes.Key(text), ""));

    public static string? FindStatus(string text) => s_statuses.GetValueOrDefault(Shapes.Key(text));

    /// <summary>The first letter of the unit's English name, or null.</summary>
    public static char? FindUnit(string text) => s_units.GetValueOrDefault(Shapes.Key(text))?[0];

    /// <summary>Whether it says that an age or a date is not known.</summary>
    public static bool IsUnknown(string text) => s_unknown.Contains(Shapes.Key(text));

    /// <summary>Whether it is blank, or what a program writes for a blank.</summary>
    public static bool IsMissing(string? text) => text is null || Missing().IsMatch(text);

    /// <summary>The same, or a word such as "None", which in a column of outcomes must not count as one.</summary>
    public static bool IsNothing(string text) => IsMissing(text) || Shapes.Key(text) is "NONE" or "-" or "--";

    /// <summary>Whether it says that an animal has no name.</summary>
    public static bool IsNoName(string text) => IsMissing(text) || NoName().IsMatch(text);

    private static Dictionary<string, string> Meanings(params (string Meaning, string Words)[] lists) =>
        lists
            .SelectMany(list => list.Words.Split(' '), (list, word) => (Shapes.Key(word), list.Meaning))
            .ToDictionary();

    // Nan and Na are names.
    [GeneratedRegex(@"^\s*(NA|na|NaN|nan|<NA>|\\N|(?i:#?n/a|n\.a\.?|null))?\s*$")]
    private static partial Regex Missing();

    [GeneratedRegex(
        @"^[-–—?.*(\[\s]*(none|unknown|unnamed|no ?name( yet)?|name unknown)?[)\]\s]*$",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking
    )]
    private static partial Regex NoName();
}
