using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>Finds the columns that go with a column of ages: its unit, or the months beside its years.</summary>
internal static partial class AgeUnits
{
    /// <summary>The columns that hold the same age, or the rest of it, in smaller units. The largest unit is first.</summary>
    public static IEnumerable<string> FindParts(string age, List<string> unused, ColumnSurvey survey)
    {
        static int RankOf(string column) => "YMWD".IndexOf(ColumnNames.UnitOf(column) ?? 'Y');

        var next = survey.Columns.SkipWhile(column => column != age).ElementAtOrDefault(1);
        return unused
            .Where(column => RankOf(column) > RankOf(age))
            .Where(column =>
                ColumnNames.Age().IsMatch(Shapes.Key(column))
                    ? ColumnNames.OccasionOf(column) is var occasion
                        && (occasion.Length == 0 || occasion == ColumnNames.OccasionOf(age))
                    : column == next && Shapes.Key(column) == "MONTHS"
            )
            .OrderBy(RankOf);
    }

    /// <summary>The column of its units, or null. One that may be it, and may as well belong to another column, is refused.</summary>
    public static string? Find(string age, List<string> unused, ColumnSurvey survey)
    {
        var next = survey.Columns.SkipWhile(column => column != age).ElementAtOrDefault(1);
        bool HoldsUnits(string column) => survey.HasUnitWord(column) || survey.IsAllUnits(column);
        bool HoldsOnlyUnits(string column) => survey.HasUnitWord(column) && survey.IsAllUnits(column);

        var sure = unused.Find(column => SubjectOf(column) == Shapes.Key(age))
            ?? unused.Find(column => SubjectOf(column) == "AGE")
            ?? unused.Find(column =>
                column == next && SubjectOf(column) == "" && (HoldsUnits(column) || survey.IsBlank(column))
            )
            ?? unused.Find(column =>
                Shapes.Key(column).StartsWith(Shapes.Key(age), StringComparison.Ordinal) && HoldsOnlyUnits(column)
            );
        var unsure = unused.Find(column =>
            (SubjectOf(column) == "" && survey.HasUnitWord(column)) || (column == next && HoldsOnlyUnits(column))
        );
        if (sure is not null || unsure is null)
        {
            return sure;
        }

        var (use, ignore) = (new Fix("--map", $"{unsure}={ColumnMap.AgeUnit}"), new Fix("--map", $"{unsure}="));
        throw new UserException(
            $"{Words.Quoted(unsure)} holds units of time. If they are those of {Words.Quoted(age)}, pass {use}, and if not, {ignore}."
        );
    }

    /// <summary>What a column's name says it is the unit of: empty if it does not say, and null if it names no unit.</summary>
    private static string? SubjectOf(string column) =>
        Name().Match(Shapes.Key(column)) is { Success: true } name
            ? name.Groups["before"].Value + name.Groups["after"].Value
            : null;

    [GeneratedRegex(
        "^(?<before>.*?)(TIME)?(UNITS?(OFMEASURE(MENT)?|OFTIME)?|UOM|UNIDADE?|UNITÉ|EINHEIT|EENHEID)(OF|DE)?(?<after>.*)$"
    )]
    private static partial Regex Name();
}
