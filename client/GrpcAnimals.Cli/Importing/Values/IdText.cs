using System.Globalization;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>A shelter's ids, as programs respell them, and what is written where an animal has none.</summary>
internal static partial class IdText
{
    /// <summary>The id without the ".0" that a program adds when it takes a column for numbers.</summary>
    public static string Plain(string id) => Decimals().Replace(id, "");

    /// <summary>What is left of an id however a spreadsheet or a typist has treated it.</summary>
    public static string? Loose(string? id) => id is null ? null : Shapes.Key(Plain(id)).TrimStart('0');

    /// <summary>The rest of a sentence on why rows cannot be matched by this, or null if they can.</summary>
    public static string? ProblemOf(string id)
    {
        if (id.Length == 0)
        {
            return "is missing, and rows are matched by it.";
        }

        if (
            id == "-1"
            || !id.Any(char.IsLetterOrDigit)
            || ValueWords.IsUnknown(id)
            || Placeholder().IsMatch(Shapes.Key(id))
        )
        {
            return $"is {Words.Quoted(id)}, which stands for no id, and rows are matched by it.";
        }

        return
            id.Contains("E+", StringComparison.OrdinalIgnoreCase)
            && double.TryParse(id.Replace(',', '.'), CultureInfo.InvariantCulture, out _)
            ? $"is {id}, as a spreadsheet shortens a long number. Export the column as text."
            : null;
    }

    // Three zeros may be thousands.
    [GeneratedRegex("(?<=^[0-9]+)[.,]00?$")]
    private static partial Regex Decimals();

    // Fewer nines may be a number that was counted up to. The last words are a spreadsheet's errors.
    [GeneratedRegex(
        "^(0+|9{9,}|XX+|TB[ACD]|TOBE[A-Z]+ED|TODO|PENDING|MISSING|UNK|NIL|UNDEFINED|BLANK|EMPTY|NEW|TE?MP|TEMPORARY|YES|NO|TRUE|FALSE|(NO|NOT|NOTYET|UN)(ID|NUMBER|TAG(GED)?|(MICRO)?CHIP(PED)?|ASSIGNED|AVAILABLE|APPLICABLE|KNOWN|FOUND|SCANNED|SET|GIVEN|RECORDED|REGISTERED)|NONEFOUND|NOTYET|REF|VALUE|ERROR|DIV0)$"
    )]
    private static partial Regex Placeholder();
}
