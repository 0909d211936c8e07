namespace GrpcAnimals.Cli;

/// <summary>Looks at whether an import by ids names the source that its animals belong to.</summary>
internal sealed class SourceCheck(ImportSettings settings, Workspace workspace, StoredAnimals stored)
{
    private const string NamedMatches =
        "records r JOIN matches m ON m.number = r.number JOIN stored own ON own.animal = m.animal AND r.called <> ''";

    /// <summary>Most matches have other names, and another source has an animal with a row's id, class and name.</summary>
    public async Task<Question?> AskWrongAsync(CancellationToken cancellationToken)
    {
        if (
            settings.TrustIds
            || workspace.Count($"SELECT sum(iif(own.called = r.called, -1, 1)) FROM {NamedMatches}") <= 0
        )
        {
            return null;
        }

        await stored.ReadAllAsync(cancellationToken);
        var better = workspace.Query(
            $"""
            SELECT {StoredAnimals.PairColumns} FROM {NamedMatches}
            JOIN stored s ON s.id = r.id AND s.class = r.class AND s.called = r.called
            WHERE own.called <> r.called AND s.source <> r.source AND s.source IS NOT $0
            """,
            settings.MoveFrom
        );
        return better.Select(StoredAnimals.PairOf).FirstOrDefault() is not { } first
            ? null
            : new(
                $"The file fits the source {Words.Quoted(first.Stored.Source)} better than its own, where that id has another name: {first}.",
                ($"{new Fix("--source", first.Stored.Source)}", "the file is that shelter's."),
                ("--trust-ids", "the source is right, and its animals have new names.")
            );
    }

    /// <summary>The import would store the first ids that have no source, beside some that have one.</summary>
    public async Task<Question?> AskMissingAsync(CancellationToken cancellationToken)
    {
        if (
            workspace.Count("SELECT count(*) FROM stored WHERE source = '' AND id NOT NULL") > 0
            || workspace.Count("SELECT count(*) FROM records WHERE id NOT NULL") == 0
        )
        {
            return null;
        }

        await stored.ReadAllAsync(cancellationToken);
        var sources = workspace
            .Query("SELECT DISTINCT source FROM stored WHERE id NOT NULL ORDER BY 1 LIMIT 20")
            .Select(row => row.GetString(0))
            .ToList();
        return sources is []
            ? null
            : new(
                $"The import names no source, and every stored id has one: {Words.Quoted(sources)}.",
                ("--source NAME", "the file is from one of those, or from a new shelter."),
                ("--source ''", "its ids are to have none.")
            );
    }
}
