using System.Globalization;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Ages as shelters write them, floored to whole years. A year is 12 months, 52 weeks or 365 days.</summary>
internal static partial class AgeText
{
    /// <summary>A whole number of each unit.</summary>
    private const int Year = 12 * 13 * 365;

    /// <summary>False if the text is not an age. An age that is unknown is null.</summary>
    /// <param name="text">The cell.</param>
    /// <param name="unit">The row's word for the unit of a bare number, if it has one.</param>
    /// <param name="usual">Otherwise the first letter of that unit.</param>
    /// <param name="years">The age.</param>
    public static bool TryParse(string text, string? unit, char usual, out decimal? years)
    {
        if ((string.IsNullOrWhiteSpace(unit) ? usual : ValueWords.FindUnit(unit)) is { } known)
        {
            return TryParse(text, known, out years);
        }

        // With a word that is no unit, only an age that does not depend on it can be read.
        return TryParse(text, 'Y', out years) && TryParse(text, 'D', out var inDays) && inDays == years;
    }

    /// <summary>Whether it says itself what its number counts.</summary>
    public static bool NamesUnit(string text) => Unit().IsMatch(Shapes.Narrow(text));

    private static bool TryParse(string text, char unit, out decimal? years)
    {
        var words = Qualified().Match(text.Length > 100 ? "?" : One().Replace(Shapes.Narrow(text), "1 "));
        var (amount, upper) = (words.Groups["amount"].Value, words.Groups["upper"]);
        var total = Total(amount, upper.Value.FirstOrDefault(char.IsLetter, unit));

        // "Under 2 years" and "1-3 years" leave the year open.
        var isOpen = words.Groups["under"].Success
            ? total > Year
            : upper.Success && Total(upper.Value, unit) / Year >= decimal.Floor(total / Year ?? 0) + 1;
        years =
            total >= 0 && !isOpen && (!upper.Success || Total(upper.Value, unit) >= total)
                ? words.Groups["under"].Success
                    ? 0
                    : decimal.Floor(total.Value / Year)
                : null;
        return years is not null || ValueWords.IsUnknown(text);
    }

    private static decimal? Total(string text, char bare)
    {
        if (Amount().Match(text) is { Success: true } match)
        {
            return match
                .Groups["number"]
                .Captures.Zip(match.Groups["unit"].Captures)
                .Sum(part =>
                    decimal.Parse(part.First.Value.Replace(',', '.'), CultureInfo.InvariantCulture)
                    * SizeOf(part.Second.Value.FirstOrDefault(bare))
                );
        }

        return
            text.AsSpan().ContainsAny('e', 'E')
            && decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && Math.Abs(number) < int.MaxValue
            ? number * SizeOf(bare)
            : null;
    }

    private static int SizeOf(char unit) =>
        char.ToUpperInvariant(unit) switch
        {
            'Y' => Year,
            'M' => Year / 12,
            'W' => Year / 52,
            _ => Year / 365,
        };

    [GeneratedRegex(@"[0-9+]\s*[ymwd]|year|month|week|day", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();

    [GeneratedRegex(@"\b(?:a|one) (?=year|month|week|day)", RegexOptions.IgnoreCase)]
    private static partial Regex One();

    [GeneratedRegex(
        @"^\s*(?:(?<under>under|less than|younger than|<)|over|more than|older than|at least|about|around|approx(?:imately|\.)?|est(?:imated|\.)?|>=?|~)?\s*(?:(?<amount>[0-9.]{1,9}(?:\s*[a-z]+(?=\s*(?:–|to\s|-\s)))?)\s*(?:-|–|to)\s*(?<upper>[0-9.]{1,9}\s*[a-z]*)|(?<amount>.*?))\s*(?:\+|or older|and over|\((?:approx|est)\.?\))?\s*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.Singleline
    )]
    private static partial Regex Qualified();

    // Three decimals are refused, since 1.000 and 1,000 may each mean one or a thousand.
    [GeneratedRegex(
        @"^(?:(?<number>[0-9]{1,9}(?:[.,](?:[0-9]{1,2}|[0-9]{4,18}))?)(?<unit>)|(?:(?<number>(?:(?<=\s)-)?[0-9]{1,9}(?:[.,][0-9]{1,2})?)\+?\s*(?<unit>years?|yrs?|yo|y|months?|mths?|mos?|m|weeks?|wks?|w|days?|d)(?:\(s\))?\.?(?:[\s,]|and)*)+(?:old)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Amount();
}
