using System.Globalization;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>What shelters write where an animal has no id. Rows that share such a value are not one animal.</summary>
internal static partial class IdText
{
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

    // Fewer nines may be a number that was counted up to. The last words are a spreadsheet's errors.
    [GeneratedRegex(
        "^(0+|9{9,}|XX+|TB[ACD]|TOBE[A-Z]+ED|TODO|PENDING|MISSING|UNK|NIL|UNDEFINED|BLANK|EMPTY|NEW|TE?MP|TEMPORARY|YES|NO|TRUE|FALSE|(NO|NOT|NOTYET|UN)(ID|NUMBER|TAG(GED)?|(MICRO)?CHIP(PED)?|ASSIGNED|AVAILABLE|APPLICABLE|KNOWN|FOUND|SCANNED|SET|GIVEN|RECORDED|REGISTERED)|NONEFOUND|NOTYET|REF|VALUE|ERROR|DIV0)$"
    )]
    private static partial Regex Placeholder();
}
