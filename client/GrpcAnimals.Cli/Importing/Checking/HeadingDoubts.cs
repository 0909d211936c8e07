using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Finds the rows of a table that are part of its layout, and no animals.</summary>
internal sealed partial class HeadingDoubts(ImportSettings settings, ColumnMap columns, Report report)
{
    private readonly Tally _doubtful = new();

    public IEnumerable<Question> Questions =>
        _doubtful.Total == 0
            ? []
            :
            [
                new(
                    $"The file has {Words.Count(_doubtful.Total, "row")} of one cell, like a heading or a footer: {_doubtful}.",
                    ("--headings skip", "they are no animals, and say nothing of the rows below."),
                    ("--headings keep", "they are animals.")
                ),
            ];

    /// <summary>Whether the row is the header again, as on each page of a report.</summary>
    public bool SkipsHeader(SourceRow row)
    {
        var isHeader =
            row.Cells.Count > 0 && row.Cells.All(cell => Shapes.Key(cell.Text ?? "") == Shapes.Key(cell.Column));
        if (isHeader)
        {
            report.Headings.Add(row.Cells[0].Column, row.Line);
        }

        return isHeader;
    }

    /// <summary>Whether the row is left out as a heading, or asked about.</summary>
    public bool SkipsHeading(SourceRow row)
    {
        if (
            settings.SkipHeadings == false
            || columns.All.Count < 2
            || row.Cells.Where(cell => !string.IsNullOrWhiteSpace(cell.Text)).Take(2).ToList() is not [var only]
            || !(row.HasWideCell || IsOutOfPlace(only.Text!.Trim(), columns.FieldOf(only.Column)))
        )
        {
            return false;
        }

        (settings.SkipHeadings is null ? _doubtful : report.Headings).Add(only.Text!.Trim(), row.Line);
        return true;
    }

    /// <summary>An animal may be known by no more than its class, name, age or id.</summary>
    private static bool IsOutOfPlace(string text, string? field) =>
        field switch
        {
            ColumnMap.Class => false,
            ColumnMap.Name => NoName().IsMatch(text),
            ColumnMap.Age or ColumnMap.AgePart => !AgeText.TryParse(text, unit: null, 'Y', out _),
            _ => NoId().IsMatch(text),
        };

    [GeneratedRegex(@"[0-9:]|\s\S+\s")]
    private static partial Regex NoName();

    [GeneratedRegex(@"\s|^[^0-9]{4,}$")]
    private static partial Regex NoId();
}
