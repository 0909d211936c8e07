using System.Globalization;
using Spectre.Console;

namespace GrpcAnimals.Cli;

/// <summary>Groups as a table: their keys, their measures, and a bar for the first measure that is a number.</summary>
internal sealed record TotalsTable(IList<string> Keys, IList<string> Measures, IList<Group> Groups)
{
    private const string Unset = "(unset)";
    private const string Eighths = "▏▎▍▌▋▊▉";
    private const int Gap = 2;
    private const int LongestBar = 40;
    private const int ShortestBar = 4;

    /// <summary>Keys are cut no further than this for the sake of the bars.</summary>
    private const int ShortestKey = 10;

    /// <param name="width">That of the screen, if there is one. Bars and then keys give way, so that numbers stay whole.</param>
    public Table Build(int? width)
    {
        var (keys, measures) = (Keys.Select(ColumnOf).ToList(), Measures.Select(ColumnOf).Select(ToTheRight).ToList());
        var room = (width ?? int.MaxValue) - measures.Sum(WidthOf) - (Gap * (keys.Count + measures.Count - 1));
        var widths = keys.ConvertAll(WidthOf);
        var forBar = Math.Max(
            room - widths.Sum(),
            Math.Min(width / 4 ?? 0, room - widths.Sum(key => Math.Min(key, ShortestKey)))
        );
        var bar = Math.Min(forBar - Gap, LongestBar);
        List<string[]> bars = Keys.Count > 0 && bar >= ShortestBar && Bars(bar) is { } drawn ? [drawn] : [];

        // The table's own way to fit a width cuts more than it must, and numbers too.
        while (widths.Sum() > room - (bars.Count * (bar + Gap)) && widths.Exists(key => key > 1))
        {
            widths[widths.IndexOf(widths.Max())]--;
        }

        var table = new Table().NoBorder();
        var columns = keys.Concat(measures).Concat(bars).ToList();
        foreach (var (index, column) in columns.Index())
        {
            table.AddColumn(
                new TableColumn(new OneLine(column[0])) { Width = index < keys.Count ? widths[index] : null }.PadRight(
                    Gap
                )
            );
        }

        for (var row = 1; row <= Groups.Count; row++)
        {
            table.AddRow(columns.Select(column => new OneLine(column[row])));
        }

        return table;
    }

    private static int WidthOf(string[] column) => column.Max(text => text.GetCellWidth());

    private static string[] ToTheRight(string[] column)
    {
        var width = WidthOf(column);
        return Array.ConvertAll(column, text => new string(' ', width - text.GetCellWidth()) + text);
    }

    /// <summary>Text that could be taken for no value is quoted.</summary>
    private static string TextOf(GroupValue? value) =>
        value?.ValueCase switch
        {
            GroupValue.ValueOneofCase.Text when value.Text.Trim() is "" or Unset => $"\"{value.Text}\"",
            GroupValue.ValueOneofCase.Text => value.Text,
            GroupValue.ValueOneofCase.Integer => value.Integer.ToString(CultureInfo.InvariantCulture),
            GroupValue.ValueOneofCase.Number => value.Number.ToString("0.00", CultureInfo.InvariantCulture),
            GroupValue.ValueOneofCase.Decimal => value.Decimal,
            GroupValue.ValueOneofCase.Boolean => value.Boolean ? "true" : "false",
            GroupValue.ValueOneofCase.Time => value.Time.ToString().Trim('"'),
            GroupValue.ValueOneofCase.Duration => value.Duration.ToString().Trim('"'),
            _ => Unset,
        };

    private static double? NumberOf(GroupValue? value) =>
        value?.ValueCase switch
        {
            GroupValue.ValueOneofCase.Integer => value.Integer,
            GroupValue.ValueOneofCase.Number => value.Number,
            GroupValue.ValueOneofCase.Decimal => double.Parse(value.Decimal, CultureInfo.InvariantCulture),
            _ => null,
        };

    /// <summary>However small a share is, it shows.</summary>
    private static string BarOf(double share, int width)
    {
        var (whole, rest) = Math.DivRem(share > 0 ? Math.Max(1, (int)Math.Round(share * width * 8)) : 0, 8);
        return new string('█', whole) + (rest > 0 ? Eighths[rest - 1] : "");
    }

    /// <summary>Its heading and then its cells.</summary>
    private string[] ColumnOf(string name) =>
        [.. ValuesOf(name).Select(TextOf).Prepend(name).Select(Terminal.Harmless)];

    private IEnumerable<GroupValue?> ValuesOf(string name) =>
        Groups.Select(group => group.Values.GetValueOrDefault(name));

    private string[]? Bars(int width) =>
        Measures
            .Select(name => ValuesOf(name).Select(NumberOf).ToList())
            .FirstOrDefault(numbers => numbers.Max() is not null)
            is { } drawn
        && drawn.Max() is > 0 and var most
            ? ["", .. drawn.Select(number => BarOf(number / most ?? 0, width))]
            : null;
}
