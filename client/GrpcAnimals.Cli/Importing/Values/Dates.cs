using System.Globalization;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Reads the dates or years in a column, and turns those of birth into ages.</summary>
/// <param name="today">The day on which the ages hold.</param>
/// <param name="dayFirst">Whether 03/04/2020 is in April. Null if that is not known.</param>
internal sealed partial class Dates(DateOnly today, bool? dayFirst)
{
    /// <summary>What programs write for a date that is not known.</summary>
    private const int PlaceholderYear = 1900;

    private static readonly string[] s_formats =
    [
        "yyyy M d",
        "yyyyMMdd",
        "yyyy M",
        "M yyyy",
        "d MMM yyyy",
        "d MMMM yyyy",
        "MMM d yyyy",
        "MMMM d yyyy",
        "MMM yyyy",
        "MMMM yyyy",
        "yyyy MMM d",
        "yyyy",
    ];

    /// <summary>The order that the dates show, by a number above 12. Null if none does, or they disagree.</summary>
    public static bool? FindDayFirst(IEnumerable<string> texts) =>
        texts
            .Select(text => Numbers(Plain(text)))
            .Where(parts => parts is var (first, second, _) && (first > 12) != (second > 12))
            .Select(parts => parts!.Value.First > 12)
            .Distinct()
            .Take(2)
            .ToList()
            is [var only]
            ? only
            : null;

    /// <summary>Whether it needs an order of day and month that is not known.</summary>
    public bool IsAmbiguous(string text) =>
        dayFirst is null
        && Numbers(Plain(text)) is (<= 12 and > 0, <= 12 and > 0, _) parts
        && parts.First != parts.Second;

    /// <summary>False if it is no date, or one still to come. A year alone counts from its first day.</summary>
    public bool TryReadAge(string text, out decimal? years)
    {
        years =
            Read(text) is { } born && born <= today
                ? today.Year - born.Year - (today.Month * 100 + today.Day < born.Month * 100 + born.Day ? 1 : 0)
                : null;
        return years is not null || ValueWords.IsUnknown(text);
    }

    /// <summary>Null if it is no date.</summary>
    public DateOnly? Read(string text)
    {
        var plain = Plain(text);
        if (Numbers(plain) is var (first, second, year))
        {
            var (month, day) = dayFirst ?? first > 12 ? (second, first) : (first, second);
            plain = $"{InCentury(year)} {month} {day}";
        }
        else if (NamedMonth().Match(plain) is { Success: true } named)
        {
            plain = $"{named.Groups[1]} {InCentury(int.Parse(named.Groups[2].Value, CultureInfo.InvariantCulture))}";
        }
        else if (
            plain.Length == 5
            && int.TryParse(plain, NumberStyles.None, CultureInfo.InvariantCulture, out var serial)
        )
        {
            // A spreadsheet's count of days.
            plain = DateTime.FromOADate(serial).ToString("yyyy M d", CultureInfo.InvariantCulture);
        }

        return
            DateOnly.TryParseExact(plain, s_formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            && date.Year > PlaceholderYear
            ? date
            : null;
    }

    /// <summary>The parts of the date with spaces between, without its time of day.</summary>
    private static string Plain(string text) =>
        Separators().Replace(Time().Replace(text.Length > 100 ? "" : text, ""), " ").Trim();

    private static (int First, int Second, int Year)? Numbers(string plain) =>
        YearLast().IsMatch(plain)
        && Array.ConvertAll(plain.Split(' '), part => int.Parse(part, CultureInfo.InvariantCulture))
            is [var first, var second, var year]
            ? (first, second, year)
            : null;

    /// <summary>Two digits are the nearest year that ends in them, which may be still to come.</summary>
    private int InCentury(int year) => year >= 100 ? year : today.Year + 49 - ((today.Year + 49 - year) % 100);

    [GeneratedRegex(@"[T ]\s*[0-9]{1,2}:[0-9]{2}.*|(?<=^[0-9]{4})\.0$")]
    private static partial Regex Time();

    [GeneratedRegex(@"(?:[-/.,\s年月日]|(?<=[0-9])(?:st|nd|rd|th)\b)+")]
    private static partial Regex Separators();

    [GeneratedRegex("^[0-9]{1,2} [0-9]{1,2} (?:[0-9]{2}|[0-9]{4})$")]
    private static partial Regex YearLast();

    [GeneratedRegex("^([0-9]{1,2} [A-Za-z]+) ([0-9]{2})$")]
    private static partial Regex NamedMonth();
}
