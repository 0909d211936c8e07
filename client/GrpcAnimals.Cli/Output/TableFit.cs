using System.Globalization;
using Spectre.Console;

namespace GrpcAnimals.Cli;

/// <summary>Makes a table no wider than a screen, with each row still on one line.</summary>
internal static class TableFit
{
    public const int Gap = 2;

    private const int Narrowest = 8;

    /// <summary>Cuts the widest cells, and then drops columns from the right. The first column, the id, stays whole.</summary>
    public static List<string[]> To(int width, List<string[]> rows)
    {
        var natural = rows[0].Select((_, column) => rows.Max(row => row[column].GetCellWidth())).ToList();
        int Needs(int count, int most) =>
            natural.Take(count).Select((own, column) => Gap + (column == 0 ? own : Math.Min(own, most))).Sum();

        var kept = Enumerable.Range(1, natural.Count).LastOrDefault(count => Needs(count, Narrowest) <= width, 1);
        var widest = Enumerable.Range(Narrowest, width).LastOrDefault(most => Needs(kept, most) <= width, Narrowest);
        return rows.ConvertAll(row =>
            row.Take(kept).Select((text, column) => column == 0 ? text : Cut(text, widest)).ToArray()
        );
    }

    private static string Cut(string text, int width)
    {
        if (text.GetCellWidth() <= width)
        {
            return text;
        }

        var end = 0;
        while (end + StringInfo.GetNextTextElementLength(text, end) is var next && text[..next].GetCellWidth() < width)
        {
            end = next;
        }

        return $"{text[..end]}…";
    }
}
