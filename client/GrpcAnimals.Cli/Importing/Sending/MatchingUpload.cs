namespace GrpcAnimals.Cli;

/// <summary>Adds, changes and deletes animals by their external ids.</summary>
internal sealed class MatchingUpload(
    Session session,
    RecordSpool records,
    StoredAnimals stored,
    long repeats,
    bool restores
) : Upload(session, records)
{
    private const int MostIds = 1000;
    private const int MostNamed = 20;

    private long _added;
    private long _changed;
    private long _deleted;

    protected override async Task SendAsync(List<Outgoing> batch, CancellationToken cancellationToken)
    {
        var matches = stored.MatchesOf(batch);
        foreach (var (number, _, animal) in batch)
        {
            if (matches.TryGetValue(number, out var match))
            {
                await MeetAsync(animal, match, cancellationToken);
            }
        }

        var done = await Session.Animals.BatchUpsertAnimalsAsync(
            new() { Animals = { batch.Select(record => record.Animal) }, IdsOnly = true },
            cancellationToken: cancellationToken
        );
        _added += done.CreatedCount;
        _changed += done.UpdatedCount;
        _deleted += done.DeletedCount;
    }

    protected override async Task FinishAsync(CancellationToken cancellationToken)
    {
        var gone = 0L;
        foreach (var ids in LiveMatches(Fate.Gone).Select(animal => animal.Id).Chunk(MostIds))
        {
            await Session.Animals.BatchDeleteAnimalsAsync(
                new() { Ids = { ids } },
                cancellationToken: cancellationToken
            );
            gone += ids.Length;
        }

        var back = stored.Matches.Where(pair => pair is { Row.Fate: Fate.Kept, Stored.IsDeleted: true });
        if (back.LongCount() is > 0 and var count)
        {
            var animals = Words.Count(count, "deleted animal");
            var names =
                string.Join("; ", back.Take(MostNamed).Select(pair => pair.Stored))
                + (count > MostNamed ? "; and more" : "");
            Session.Terminal.Note(
                restores
                    ? $"Restored {animals}: {names}."
                    : $"Left {animals} deleted that the file has as still there: {names}. To bring them back, pass --restore, or use animals undelete."
            );
        }

        var offered = LiveMatches(Fate.Skipped).Where(animal => animal.Status == Animal.Types.Status.Available);
        if (offered.FirstOrDefault() is { } first)
        {
            Session.Terminal.Note(
                $"The file's row is skipped for {Words.Count(offered.LongCount(), "stored animal")}, left as before: {first}."
            );
        }

        var unchanged = Sent - _added - _changed - _deleted;
        await Session.Terminal.Out.WriteLineAsync(
            Session.AsJson
                ? $$"""{"added":{{_added}},"changed":{{_changed}},"unchanged":{{unchanged}},"deleted":{{_deleted}},"repeated":{{repeats}},"gone":{{gone}}}"""
                : $"Added {_added}, changed {_changed}, unchanged {unchanged}{(gone > 0 ? $", deleted {gone}" : "")}."
        );
    }

    private IEnumerable<StoredAnimal> LiveMatches(Fate fate) =>
        stored.Matches.Where(pair => pair.Row.Fate == fate && !pair.Stored.IsDeleted).Select(pair => pair.Stored);

    /// <summary>Makes the upsert find a match that is stored under another spelling, source or class, or is to be restored.</summary>
    private async Task MeetAsync(Animal animal, StoredAnimal match, CancellationToken cancellationToken)
    {
        animal.ExternalId = match.ExternalId;
        if (match.IsDeleted && !restores)
        {
            animal.ExternalSource = match.Source;
            return;
        }

        if (match.IsDeleted)
        {
            await Session.Animals.UndeleteAnimalAsync(new() { Id = match.Id }, cancellationToken: cancellationToken);
        }

        if (Likeness.Of(animal).HasOtherClass(match.Looks))
        {
            await Session.Animals.ReclassifyAnimalAsync(
                new() { Id = match.Id, Animal = animal },
                cancellationToken: cancellationToken
            );
            _changed++;
        }
        else if (match.IsDeleted || animal.ExternalSource != match.Source)
        {
            await Session.Animals.UpdateAnimalAsync(
                new() { Animal = new(animal) { Id = match.Id } },
                cancellationToken: cancellationToken
            );
            _changed++;
        }
    }
}
