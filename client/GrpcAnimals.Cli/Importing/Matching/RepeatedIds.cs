namespace GrpcAnimals.Cli;

/// <summary>Looks at the rows of a file that share an id: visits of one animal, or proof that the column is no key.</summary>
internal sealed class RepeatedIds(Workspace workspace, bool isNewestFirst)
{
    /// <summary>A shelter renames some of the animals that come back, but fewer than one in this many.</summary>
    private const int RarestRenaming = 4;

    /// <summary>How many kept rows a newer row with the same id stands in for.</summary>
    public long Count { get; private set; }

    public string? Example { get; private set; }

    /// <summary>Why the ids are no key, or null if they may be one.</summary>
    public string? DisproveIds() => Disprove("id");

    /// <summary>The same for the column that only looks like ids.</summary>
    public string? DisproveMarks() => Disprove("mark");

    /// <summary>Whether two rows have the same value in the column that only looks like ids.</summary>
    public bool HasRepeatedMarks => Pairs("mark", _ => true).Any();

    /// <summary>Two such rows of which one is kept and one has gone, or null.</summary>
    public string? FindKeptAndGone() =>
        Pairs("mark", row => row.Fate is Fate.Kept or Fate.Gone)
            .Where(pair => pair.Earlier.Fate != pair.Later.Fate)
            .Select(pair => $"{Words.Quoted(pair.Later.Key!)} is on lines {pair.Earlier.Line} and {pair.Later.Line}")
            .FirstOrDefault();

    /// <summary>Why the rows of an id are not in the order of time, or null if they may be.</summary>
    public string? DisproveOrder()
    {
        var afterDeath = Pairs("id", _ => true)
            .Where(pair =>
                pair is { Earlier.Visit.IsDeath: true, Later: { Visit.IsDeath: false, Fate: not Fate.Gone } }
            )
            .Select(pair =>
                $"{Words.Quoted(pair.Later.Key!)} has died on line {pair.Earlier.Line}, and comes again on line {pair.Later.Line}"
            );
        var falling = Pairs("id", row => row.Visit.Day is not null)
            .Where(pair => pair.Later.Visit.Day < pair.Earlier.Visit.Day)
            .Where(pair => pair.Later.Fate == Fate.Kept || pair.Later.Fate != pair.Earlier.Fate)
            .Select(pair =>
                $"{Words.Quoted(pair.Later.Key!)} has an earlier date on line {pair.Later.Line} than on line {pair.Earlier.Line}"
            );
        return falling.FirstOrDefault() ?? afterDeath.FirstOrDefault();
    }

    /// <summary>Keeps only the newest row of each id, and none of an id that has two classes.</summary>
    public void KeepNewest(Report report)
    {
        workspace.Run("CREATE TABLE mixed (source, id)");
        foreach (var (earlier, later) in Pairs("id", row => row.Looks.Class.Length > 0))
        {
            if (later.Looks.HasOtherClass(earlier.Looks))
            {
                report.Refuse(
                    $"lines {earlier.Line} and {later.Line}",
                    $"the id {Words.Quoted(later.Key!)} stands for two animals, {earlier.Looks.Class} and {later.Looks.Class}. Give each its own."
                );
                workspace.Run("INSERT INTO mixed VALUES ($0, $1)", later.Source, later.Key);
            }
        }

        workspace.Run("DELETE FROM records WHERE (source, id) IN mixed");
        foreach (var (_, later) in Pairs("id", _ => true).Where(pair => pair.Earlier.Fate == Fate.Kept))
        {
            Example ??= $"{Words.Quoted(later.Key!)} on line {later.Line}";
            Count++;
        }

        workspace.Run(
            $"""
            DELETE FROM records WHERE id NOT NULL AND EXISTS (
              SELECT 1 FROM records later
              WHERE later.source = records.source AND later.id = records.id AND later.number {(
                isNewestFirst ? "<" : ">"
            )} records.number)
            """
        );
    }

    private string? Disprove(string column)
    {
        var (compared, others, example, isPlain) = (0L, 0L, "", false);
        static bool Tells(Record row) =>
            row.Looks.Class != Likeness.OtherClass && (row.Looks.Called.Length > 0 || row.Looks.Traits.Length > 0);

        foreach (var (earlier, later) in Pairs(column, Tells))
        {
            var (one, other) = (earlier.Looks, later.Looks);
            var (areNamed, haveTraits) = (one.AreBothNamed(other), one.Traits.Length > 0 && other.Traits.Length > 0);
            if (one.HasOtherClass(other) || !(areNamed || haveTraits))
            {
                continue;
            }

            compared++;
            var hasOtherTraits = haveTraits && one.Traits != other.Traits;
            others += (areNamed ? one.HasOtherName(other) : hasOtherTraits) ? 1 : 0;
            var differsInBoth = hasOtherTraits && one.HasOtherName(other);
            if (differsInBoth ? !isPlain : others == 1 && example.Length == 0)
            {
                example =
                    $"{Words.Quoted(later.Key!)} is {one} on line {earlier.Line}, and {other} on line {later.Line}";
            }

            isPlain |= differsInBoth;
        }

        return isPlain || others * RarestRenaming > compared
            ? $"{others} of its {Words.Count(compared, "repeat")} would be another animal, by name, breed or birth date. {example}."
            : null;
    }

    /// <summary>Each row that counts, with the one before it that has the same value in a column.</summary>
    private IEnumerable<(Record Earlier, Record Later)> Pairs(string column, Func<Record, bool> counts)
    {
        workspace.Run($"CREATE INDEX IF NOT EXISTS by_{column} ON records (source, {column}) WHERE {column} NOT NULL");
        var rows = workspace
            .Query(
                $"""
                SELECT {Likeness.Columns}, line, fate, day, isDeath, source, {column} FROM records
                WHERE {column} NOT NULL AND (source, {column}) IN (
                  SELECT source, {column} FROM records WHERE {column} NOT NULL GROUP BY 1, 2 HAVING count(*) > 1)
                ORDER BY source, {column}, number {(isNewestFirst ? "DESC" : "ASC")}
                """
            )
            .Select(row => new Record((long)row["line"], Likeness.Read(row))
            {
                Fate = (Fate)(long)row["fate"],
                Visit = new(row["day"] as long?, (long)row["isDeath"] != 0),
                Source = (string)row["source"],
                Key = (string)row[column],
            });
        Record? earlier = null;
        foreach (var later in rows.Where(counts))
        {
            if (earlier?.Key == later.Key && earlier?.Source == later.Source)
            {
                yield return (earlier, later);
            }

            earlier = later;
        }
    }
}
