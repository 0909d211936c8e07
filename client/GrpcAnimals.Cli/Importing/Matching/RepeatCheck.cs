namespace GrpcAnimals.Cli;

/// <summary>Looks at whether the animals that an import would add are in the registry already.</summary>
internal sealed class RepeatCheck(ColumnMap columns, Workspace workspace, StoredAnimals stored)
{
    /// <summary>In a large registry, a few new animals have the names and ages of stored ones by chance.</summary>
    private const int FewestBeyondChance = 20;

    /// <summary>Fewer animals than this that have no names are no sign of anything.</summary>
    private const int FewestUnnamed = 3;

    private const string Unmatched = "r.number NOT IN (SELECT number FROM matches)";
    private const string Unclaimed = "s.animal NOT IN (SELECT animal FROM matches)";

    private static readonly (string, string) s_allow = ("--allow-repeats", "they are other animals.");

    private readonly bool _isKeyed = columns.Keys.Count > 0;

    public async Task<Question?> AskAsync(CancellationToken cancellationToken)
    {
        var rows = workspace.Count("SELECT count(*) FROM records WHERE fate = $0", Fate.Kept);
        var added = workspace.Count($"SELECT count(*) FROM records r WHERE fate = $0 AND {Unmatched}", Fate.Kept);

        // A night's file that mostly matches has the right key, so the rest of the registry need not be read.
        var isMostlyKnown = _isKeyed && added * 2 < Math.Min(rows, workspace.Count("SELECT count(*) FROM stored"));
        if (!isMostlyKnown)
        {
            await stored.ReadAllAsync(cancellationToken);
        }

        var live = workspace.Count("SELECT count(*) FROM stored WHERE NOT isDeleted");
        if (workspace.Count("SELECT count(*) FROM stored") == 0)
        {
            return null;
        }

        workspace.Run("CREATE INDEX stored_loose ON stored (looseId) WHERE looseId NOT NULL");
        var half = Math.Max((Math.Min(rows, live) + 1) / 2, 1);
        return AskSpelling() ?? (isMostlyKnown ? null : AskKey(half) ?? AskSource(half) ?? AskLookalikes(rows, live));
    }

    /// <summary>Without a key, an id that is stored would be refused part of the way through, whatever the options.</summary>
    public Question? AskTaken() =>
        _isKeyed || stored.Matches.FirstOrDefault() is not { } first
            ? null
            : AskForKey(stored.Matches.LongCount(), first);

    private Question? AskSpelling() =>
        SameBy("looseId", "s.source = r.source").FirstOrDefault() is not { } first
            ? null
            : new(
                $"An id differs from a stored one only in its case, zeros or punctuation: {first}.",
                ("a new export, with the ids as they were", "a spreadsheet or a typist has changed them."),
                s_allow
            );

    private Question? AskKey(long half)
    {
        // Without a key, one animal with the id and the name of a stored one is enough.
        var same = SameBy("looseMark");
        var count = same.LongCount();
        return count >= half || (!_isKeyed && same.Any(pair => pair.Row.Looks.AreBothNamed(pair.Stored.Looks)))
            ? AskForKey(count, same.First())
            : null;
    }

    private Question AskForKey(long count, Pair first)
    {
        Fix key = new("--key", columns.LikelyId);
        Fix[] fixes = first.Stored.Source.Length == 0 ? [key] : [key, new("--source", first.Stored.Source)];

        // Another shelter's file may have the id and the name of an animal or two by chance.
        var isBeyondDoubt =
            count > 1
            && count * 2 > workspace.Count("SELECT count(*) FROM records WHERE fate IN ($0, $1)", Fate.Kept, Fate.Gone)
            && first.Row.Looks.AreBothNamed(first.Stored.Looks);
        return new(
            $"The registry has {Words.Count(count, "animal")} of this file already, by {Words.Quoted(columns.LikelyId!)}: {first}.",
            (string.Join(' ', fixes.AsEnumerable()), "they are the same animals."),
            ($"{key} --source NAME", "these are another shelter's ids."),
            s_allow
        )
        {
            Fixes = isBeyondDoubt ? fixes : [],
        };
    }

    private Question? AskSource(long half)
    {
        var same = SameBy("looseId", "s.source <> r.source");
        var count = same.LongCount();
        if (count < half)
        {
            return null;
        }

        var first = same.First();
        var source = first.Stored.Source;
        return new(
            $"The registry has {Words.Count(count, "animal")} of this file already, with {(source.Length == 0 ? "no source" : $"the source {Words.Quoted(source)}")}: {first}.",
            ($"{new Fix("--source", source)}", "they are the same animals, and stay there."),
            ($"{new Fix("--move-from", source)}", "they are the same animals, and move to this import's source."),
            s_allow
        );
    }

    private Question? AskLookalikes(long rows, long live)
    {
        var named = workspace.Count("SELECT count(*) FROM records WHERE fate = $0 AND called <> ''", Fate.Kept);

        // Another shelter has animals of the same names and ages.
        var near = _isKeyed ? "(s.source = '' OR s.source IN (SELECT source FROM records))" : "1";
        var storedNamed = workspace.Count(
            $"SELECT count(*) FROM stored s WHERE NOT isDeleted AND called <> '' AND {near}"
        );
        var half = Math.Max((Math.Min(named, storedNamed) + 1) / 2, 1);

        // An animal that has another id than the row is less likely to be the row's.
        var idless = _isKeyed ? "s.id IS NULL" : "1";
        (long Count, long Enough)[] findings =
        [
            (CountAlike("r.called", $"s.called <> '' AND {idless}"), half),
            (
                CountAlike("r.called", $"s.called <> '' AND {near}"),
                Math.Max(half, Math.Min(FewestBeyondChance, (storedNamed + 1) / 2))
            ),
            (CountAlike("''", $"s.called = '' AND {idless}"), Math.Max((Math.Max(rows, live) + 1) / 2, FewestUnnamed)),
        ];
        var count = findings.FirstOrDefault(found => found.Count >= found.Enough).Count;
        if (count == 0)
        {
            return null;
        }

        var haveNoIds = CountAlike("r.called", "s.id IS NULL") + CountAlike("''", "s.called = '' AND s.id IS NULL") > 0;
        return new(
            $"The registry seems to have {Words.Count(count, "animal")} of this file already, by class, name and age, but under no id of this import.",
            haveNoIds
                ? ("animals delete, and then --key from now on", "they came in without ids.")
                : ("--key COLUMN", "earlier imports were matched by that column. Give their --source too."),
            s_allow
        );
    }

    /// <summary>The records that have no match, each with a stored animal that looks like it and has this id of its.</summary>
    private IEnumerable<Pair> SameBy(string id, string condition = "1")
    {
        var last = 0L;
        var pairs = workspace.Query(
            $"""
            SELECT {StoredAnimals.PairColumns} FROM records r JOIN stored s ON s.looseId = r.{id}
            WHERE r.fate IN ($0, $1) AND {Unmatched} AND {Unclaimed} AND {condition} ORDER BY r.number
            """,
            Fate.Kept,
            Fate.Gone
        );
        foreach (var pair in pairs.Select(StoredAnimals.PairOf))
        {
            if (pair.Number != last && !pair.Row.Looks.Differs(pair.Stored.Looks))
            {
                last = pair.Number;
                yield return pair;
            }
        }
    }

    /// <summary>How many records that have no match could each be another of some stored animals, with this name, a year older at most.</summary>
    private long CountAlike(string called, string among) =>
        workspace.Count(
            $"""
            WITH
              new AS MATERIALIZED (
                SELECT class, {called} AS called, age, shelter, count(*) AS many FROM records r
                WHERE fate = $0 AND {Unmatched} GROUP BY 1, 2, 3, 4),
              old AS MATERIALIZED (
                SELECT class, called, age, shelter, count(*) AS many FROM stored s
                WHERE NOT isDeleted AND {Unclaimed} AND {among} GROUP BY 1, 2, 3, 4)
            SELECT sum(many) FROM (
              SELECT min(new.many, sum(old.many)) AS many FROM new JOIN old USING (class, called)
              WHERE coalesce(new.age - old.age, 0) IN (0, 1) AND coalesce(new.shelter = old.shelter, 1)
              GROUP BY class, called, new.age, new.shelter)
            """,
            Fate.Kept
        );
}
