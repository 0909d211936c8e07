using System.Globalization;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Ages as shelters write them, floored to whole years.</summary>
internal static partial class AgeText
{
    private static readonly string[] s_unknown = ["", "-", "?", "NOAGE", "UNKNOWN", "NA", "NAN", "NULL", "NONE"];

    /// <summary>False if the text is not an age. An age that is unknown is null.</summary>
    public static bool TryParse(string text, out decimal? years)
    {
        years = null;
        var match = Pattern().Match(text);
        if (!match.Success)
        {
            var isScientific =
                decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                && number >= 0
                && text.AsSpan().ContainsAny('e', 'E');
            years = isScientific ? decimal.Floor(number) : null;
            return isScientific || s_unknown.Contains(Shapes.Key(text));
        }

        // 365.25 days a year, and so a whole number of these sixteenths of a day in each unit.
        const int Year = 5844;
        var parts = match.Groups["number"].Captures.Zip(match.Groups["unit"].Captures);
        var total = parts.Sum(part =>
            decimal.Parse(part.First.Value.Replace(',', '.'), CultureInfo.InvariantCulture)
            * char.ToUpperInvariant(part.Second.Value.FirstOrDefault('Y')) switch
            {
                'Y' => Year,
                'M' => Year / 12,
                'W' => 7 * 16,
                _ => 16,
            }
        );
        years = decimal.Floor(total / Year);
        return true;
    }

    // Three decimals are refused, since 1.000 and 1,000 may each mean one or a thousand.
    [GeneratedRegex(
        @"^\s*(?:(?<number>[0-9]{1,9}(?:[.,](?:[0-9]{1,2}|[0-9]{4,15}))?)(?<unit>)|(?:(?<number>[0-9]{1,9}(?:[.,][0-9]{1,2})?)\s*(?<unit>years?|yrs?|y|months?|mos?|m|weeks?|wks?|w|days?|d)\.?(?:[\s,]|and)*)+(?:old)?)\s*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
