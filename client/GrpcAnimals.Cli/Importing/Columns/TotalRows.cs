using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Finds the rows in which a report sums up.</summary>
internal static partial class TotalRows
{
    /// <summary>Leaves out each row that starts with a word such as "Total", has only figures beside that, and has no class.</summary>
    public static IEnumerable<SourceRow> Without(
        IEnumerable<SourceRow> rows,
        ColumnMap columns,
        Action<SourceRow> onTotal
    )
    {
        // Among the names of a file that has no class column, only the last row is taken for one: a dog may be called that.
        var (hasClasses, held) = (columns.Filling(ColumnMap.Class).Count > 0, default(SourceRow));
        foreach (var row in rows)
        {
            if (held is not null)
            {
                yield return held;
                held = null;
            }

            var words = row
                .Cells.Where(cell => cell.Text is not null)
                .SkipWhile(cell => !Label().IsMatch(cell.Text!) && Figure().IsMatch(cell.Text!));
            if (
                words.FirstOrDefault() is not { Text: not null } first
                || !Label().IsMatch(first.Text)
                || !words.Skip(1).All(cell => Figure().IsMatch(cell.Text!))
            )
            {
                yield return row;
            }
            else if (!hasClasses && columns.FieldOf(first.Column) == "name")
            {
                held = row;
            }
            else
            {
                onTotal(row);
            }
        }

        if (held is not null)
        {
            onTotal(held);
        }
    }

    [GeneratedRegex(
        @"^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|итого|всего|合[計计])( (number|count)( of)?)?( (animals|pets|dogs|birds|records|rows))?[ :=(]*[0-9.,]*( (animals|pets|dogs|birds|records|rows))?\)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Label();

    [GeneratedRegex(
        @"^[-$€£]?[0-9][0-9., ]*%?( ?(animals|pets|dogs|birds|records|rows|years))?$|^-+$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Figure();
}
