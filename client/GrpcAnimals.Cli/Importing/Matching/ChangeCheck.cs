namespace GrpcAnimals.Cli;

/// <summary>Looks at what an import by ids would do to the stored animals that it matches.</summary>
internal sealed class ChangeCheck(ImportSettings settings, StoredAnimals stored, bool hasBareAges)
{
    /// <summary>Where the source is named, fewer renamed animals than this are no sign of a wrong column.</summary>
    private const int FewestSuspicious = 3;

    /// <summary>The units that are nearest, weeks and months, differ by more than this factor.</summary>
    private const int LeastRescaling = 4;

    public Question? Ask() =>
        AskAges() ?? (settings.TrustIds ? null : AskIdentity()) ?? AskClass() ?? AskOutcome() ?? AskReturn();

    /// <summary>One animal may be renamed, or get another estimate of its age, but hardly both in one night.</summary>
    private static bool IsPlainlyOther(Likeness row, Likeness stored)
    {
        bool[] signs =
        [
            row.HasOtherClass(stored),
            row.HasOtherName(stored),
            row.HasOtherShelter(stored),
            row.Age - stored.Age is < 0 or > 1,
        ];
        return signs.Count(sign => sign) > 1;
    }

    private static bool IsRescaled(Pair pair) =>
        pair.Row.Looks.Age * LeastRescaling <= pair.Stored.Looks.Age
        || pair.Stored.Looks.Age * LeastRescaling <= pair.Row.Looks.Age;

    private Question? AskAges()
    {
        if (!hasBareAges || settings.TrustAges)
        {
            return null;
        }

        // Ages of 0 and 1 tell nothing of a unit.
        var telling = stored.Matches.Where(pair =>
            pair is { Row: { Fate: Fate.Kept, Looks.Age: { } age }, Stored.Looks.Age: { } known }
            && Math.Max(age, known) > 1
            && !pair.Row.Looks.HasOtherName(pair.Stored.Looks)
            && !pair.Row.Looks.HasOtherClass(pair.Stored.Looks)
        );
        var count = telling.LongCount(IsRescaled);
        return count == 0 || count * 2 <= telling.LongCount()
            ? null
            : new(
                $"The file would change the age of {Words.Count(count, "stored animal")} as another unit would: {telling.First(IsRescaled)}.",
                ("--age-unit years, months, weeks or days", "that is what the column counts."),
                ("--trust-ages", "the stored ages are wrong."),
                ("--source NAME", "these are another shelter's ids.")
            );
    }

    private Question? AskIdentity()
    {
        var (compared, differing) = (0L, 0L);
        Pair? first = null;
        Pair? plain = null;
        foreach (var pair in stored.Matches.Where(pair => pair.Row.Fate is Fate.Kept or Fate.Gone))
        {
            var (row, known) = (pair.Row.Looks, pair.Stored.Looks);
            var differs =
                (row with { Class = "" }).Differs(known)
                || (pair.Stored.Source.Length == 0 && row.HasOtherShelter(known));
            compared += differs || row.AreBothNamed(known) || (row.Age - known.Age) is not null ? 1 : 0;
            differing += differs ? 1 : 0;
            first ??= differs ? pair : null;
            plain ??= IsPlainlyOther(row, known) ? pair : null;
        }

        var isMost = differing * 2 > compared && (settings.Source.Length == 0 || differing >= FewestSuspicious);
        return plain is null && !isMost
            ? null
            : new(
                $"The file would put other animals in the place of stored ones, {Math.Max(differing, 1)} by the look of it: {plain ?? first}.",
                ("--source NAME", "these are another shelter's ids. Give each shelter's file a name of its own."),
                ("--key COLUMN", "the animals' ids are in another column."),
                ("--trust-ids", "they are the same animals.")
            );
    }

    private Question? AskClass()
    {
        var changing = stored.Matches.Where(pair =>
            (
                pair.Stored.IsDeleted
                    ? settings.Restore && pair.Row.Fate == Fate.Kept
                    : pair.Row.Fate is Fate.Kept or Fate.Gone
            ) && pair.Row.Looks.HasOtherClass(pair.Stored.Looks)
        );
        if (settings.Reclassify || changing.FirstOrDefault() is not { } first)
        {
            return null;
        }

        return new(
            $"The file would change the class of {Words.Count(changing.LongCount(), "stored animal")}: {first}.",
            ("--reclassify", "they are the same animals."),
            ("--source NAME", "these are another shelter's ids.")
        );
    }

    /// <summary>A blank outcome would leave an animal that has come back with the status that it left with.</summary>
    private Question? AskReturn()
    {
        var back = stored.Matches.Where(pair =>
            pair
                is {
                    Row: { Fate: Fate.Kept, Outcome: not null },
                    Stored.Status: Animal.Types.Status.Adopted or Animal.Types.Status.Reserved
                }
            && (settings.Restore || !pair.Stored.IsDeleted)
        );
        return back.FirstOrDefault() is not { Row.Outcome.Column: { } column } first
            ? null
            : new(
                $"{Words.Quoted(column)} is blank for {Words.Count(back.LongCount(), "stored animal")}, which would stay adopted or reserved: {first}.",
                ($"{new Fix("--value", $"{column}:=available")}", "an animal with a blank is on offer."),
                ($"{new Fix("--value", $"{column}:=")}", "a blank leaves the stored status.")
            );
    }

    /// <summary>To skip the row that says that an animal has died would leave it on offer.</summary>
    private Question? AskOutcome()
    {
        var (values, column, areAllGone) = (new Tally(), default(string), true);
        foreach (var (_, row, animal) in stored.Matches)
        {
            if (
                row is not { Fate: Fate.Skipped, Outcome: { } cell }
                || animal.IsDeleted
                || (column ?? cell.Column) != cell.Column
            )
            {
                continue;
            }

            var text = cell.Text?.Trim() ?? "";
            var isGone = OutcomeWords.SaysGone(cell.Column, text);
            var isOffered = animal.Status == Animal.Types.Status.Available;
            if (
                isGone
                    ? animal.Status != Animal.Types.Status.Adopted
                    : isOffered && !OutcomeWords.SaysPresent(cell.Column, text)
            )
            {
                values.Add(text, row.Line);
                (column, areAllGone) = (cell.Column, areAllGone && isGone);
            }
        }

        return column is null
            ? null
            : new(
                $"The row is skipped by {Words.Quoted(column)} for {Words.Count(values.Total, "stored animal")}, which would stay on offer: {values}.",
                (
                    $"{new Fix("--gone", $"{column}=VALUE")}",
                    "they have died or left. * is any value but such as Available, Foster or Pending."
                ),
                (
                    $"{new Fix("--value", $"{column}:VALUE=reserved")}",
                    "it is a status, and the rows are no longer skipped."
                )
            )
            {
                Fixes =
                [
                    .. (areAllGone ? values.Values ?? [] : []).Select(value => new Fix("--gone", $"{column}={value}")),
                ],
            };
    }
}
