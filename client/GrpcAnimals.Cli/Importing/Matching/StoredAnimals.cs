using System.Data;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>What the registry holds, in the table <c>stored</c>, and in <c>matches</c> which record is about which animal.</summary>
internal sealed class StoredAnimals(Session session, Workspace workspace)
{
    /// <summary>What a query selects for <see cref="PairOf"/>, from a record <c>r</c> and a stored animal <c>s</c>.</summary>
    public static readonly string PairColumns =
        $"{Likeness.In("r")}, {Likeness.In("s")}, r.number, r.line, r.fate, r.outcomeColumn, r.outcome, s.animal, s.source, s.spelling, s.status, s.isDeleted";

    private static readonly string s_matches =
        $"SELECT {PairColumns} FROM matches m JOIN records r ON r.number = m.number JOIN stored s ON s.animal = m.animal";

    private bool _hasAll;

    /// <summary>Each record that has a stored animal, in the file's order.</summary>
    public IEnumerable<Pair> Matches => workspace.Query($"{s_matches} ORDER BY m.number").Select(PairOf);

    public static Pair PairOf(IDataRecord row) =>
        new(
            (long)row["number"],
            new((long)row["line"], Likeness.Read(row))
            {
                Fate = (Fate)(long)row["fate"],
                Outcome = row["outcomeColumn"] is string column ? new Cell(column, row["outcome"] as string) : null,
            },
            new((long)row["animal"], Likeness.Read(row, place: 1), (string)row["source"], row["spelling"] as string)
            {
                Status = (Animal.Types.Status)(long)row["status"],
                IsDeleted = (long)row["isDeleted"] != 0,
            }
        );

    /// <summary>Reads the animals that have ids from the file's sources, and matches the records with them.</summary>
    /// <param name="movingFrom">A source whose animals match too, unless they seem to be others.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    public async Task MatchAsync(string? movingFrom, CancellationToken cancellationToken)
    {
        workspace.Run(
            $"""
            CREATE TABLE stored (
              {Likeness.Columns}, animal INTEGER PRIMARY KEY, source, id, looseId, spelling, status, isDeleted);
            CREATE TABLE matches (number INTEGER PRIMARY KEY, animal INTEGER UNIQUE)
            """
        );
        List<string> sources =
        [
            .. workspace
                .Query("SELECT DISTINCT source FROM records WHERE id NOT NULL LIMIT 2")
                .Select(row => row.GetString(0)),
        ];
        if (sources.Count > 1 || movingFrom is not null)
        {
            await ReadAllAsync(cancellationToken);
        }
        else if (sources is [var source])
        {
            await ReadSourceAsync(source, cancellationToken);
        }

        // Of 1001 and 1001.0, which may both be stored, a live one is the match, and then the one that is spelt the same.
        workspace.Run(
            """
            CREATE INDEX stored_id ON stored (source, id) WHERE id NOT NULL;
            INSERT OR IGNORE INTO matches
            SELECT r.number, s.animal FROM records r JOIN stored s ON s.source = r.source AND s.id = r.id
            ORDER BY r.number, s.isDeleted, s.spelling
            """
        );
        var moving = workspace.Query(
            $"SELECT {PairColumns} FROM records r JOIN stored s ON s.source = $0 AND s.id = r.id",
            movingFrom
        );
        foreach (var pair in moving.Select(PairOf).Where(pair => !pair.Row.Looks.Differs(pair.Stored.Looks)))
        {
            workspace.Run("INSERT OR IGNORE INTO matches VALUES ($0, $1)", pair.Number, pair.Stored.Id);
        }
    }

    /// <summary>Reads the rest of the registry too.</summary>
    public async Task ReadAllAsync(CancellationToken cancellationToken)
    {
        if (!_hasAll)
        {
            await ReadAsync("", cancellationToken);
            _hasAll = true;
        }
    }

    /// <summary>The matches of the records of one batch, by their numbers.</summary>
    public Dictionary<long, StoredAnimal> MatchesOf(List<Outgoing> batch) =>
        workspace
            .Query($"{s_matches} WHERE m.number BETWEEN $0 AND $1", batch[0].Number, batch[^1].Number)
            .Select(PairOf)
            .ToDictionary(pair => pair.Number, pair => pair.Stored);

    private async Task ReadSourceAsync(string source, CancellationToken cancellationToken)
    {
        var quoted = source.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("*", @"\*");
        try
        {
            await ReadAsync($"externalId:* AND externalSource = \"{quoted}\"", cancellationToken);
        }
        catch (RpcException error) when (error.GetFieldViolations() is [{ Field: "filter" }])
        {
            throw new UserException(
                "The server is too old to know whose ids are whose. Upgrade it first.",
                "Nothing was imported."
            );
        }
    }

    private async Task ReadAsync(string filter, CancellationToken cancellationToken)
    {
        var request = new ListAnimalsRequest
        {
            Filter = filter,
            ShowDeleted = true,
            PageSize = ListOptions.LargestPage,
        };
        await foreach (var animal in session.Animals.ListAllAsync(request, cancellationToken))
        {
            var id = animal.HasExternalId ? animal.ExternalId : null;
            workspace.Run(
                "INSERT OR IGNORE INTO stored VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
                [
                    .. Likeness.Of(animal).Values,
                    animal.Id,
                    animal.ExternalSource,
                    id is null ? null : IdText.Plain(id),
                    IdText.Loose(id),
                    id,
                    animal.Status,
                    animal.DeleteTime is not null,
                ]
            );
        }
    }
}
