using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Adds or changes records by their external ids.</summary>
internal sealed class MatchingUpload(Session session, RecordSpool records, bool reclassifies) : Upload(session, records)
{
    private const int MostListed = 1000;

    private long _added;
    private long _changed;
    private long _deleted;

    protected override async Task SendAsync(List<Record> batch, CancellationToken cancellationToken)
    {
        var animals = batch.ConvertAll(record => record.Animal!);
        var request = new BatchUpsertAnimalsRequest { Animals = { animals }, IdsOnly = true };
        while (true)
        {
            try
            {
                var done = await Session.Animals.BatchUpsertAnimalsAsync(request, cancellationToken: cancellationToken);
                (_added, _changed, _deleted) = (
                    _added + done.CreatedCount,
                    _changed + done.UpdatedCount,
                    _deleted + done.DeletedCount
                );
                return;
            }
            catch (RpcException error) when (reclassifies && error.GetReason() == "CLASS_CHANGED")
            {
                foreach (var violation in error.GetFieldViolations())
                {
                    await ReclassifyAsync(animals[IndexIn(violation.Field)!.Value], cancellationToken);
                }
            }
        }
    }

    protected override async Task FinishAsync(CancellationToken cancellationToken)
    {
        if (_deleted > 0)
        {
            Session.Terminal.Note(
                $"Left {Words.Count(_deleted, "deleted animal")} deleted, which animals undelete restores. To see which: animals list --show-deleted --filter 'externalId:* AND deleteTime:*'"
            );
        }

        if (Records.HasSkippedKeys)
        {
            await NoteSkippedAsync(cancellationToken);
        }

        var unchanged = Sent - _added - _changed - _deleted;
        await Session.Terminal.Out.WriteLineAsync(
            Session.AsJson
                ? $$"""{"added":{{_added}},"changed":{{_changed}},"unchanged":{{unchanged}},"deleted":{{_deleted}},"repeated":{{Records.Repeats}}}"""
                : $"Added {_added}, changed {_changed}, unchanged {unchanged}."
        );
    }

    protected override Fix? FixOf(RpcException error) =>
        error.GetReason() == "CLASS_CHANGED" ? new("--reclassify") : null;

    /// <summary>It takes all the row's values, so the upsert then finds it unchanged.</summary>
    private async Task ReclassifyAsync(Animal animal, CancellationToken cancellationToken)
    {
        var filter =
            $"externalId = \"{animal.ExternalId.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("*", @"\*")}\"";
        var stored = await Session
            .Animals.ListAllAsync(new() { Filter = filter }, cancellationToken)
            .FirstOrDefaultAsync(found => found.ExternalId == animal.ExternalId, cancellationToken)
            ?? throw new UserException(
                $"The animal with the id {Words.Quoted(animal.ExternalId)} has just gone. Run the same command again."
            );
        await Session.Animals.ReclassifyAnimalAsync(
            new() { Id = stored.Id, Animal = animal },
            cancellationToken: cancellationToken
        );
        _changed++;
    }

    /// <summary>An animal that was there yesterday, and whose row now says that it has gone, would stay on offer.</summary>
    private async Task NoteSkippedAsync(CancellationToken cancellationToken)
    {
        var (ids, count) = (new List<long>(), 0L);
        var stored = Session.Animals.ListAllAsync(
            new() { Filter = "externalId:* AND status != ADOPTED", PageSize = ListOptions.LargestPage },
            cancellationToken
        );
        await foreach (var animal in stored.Where(animal => Records.IsSkipped(animal.ExternalId)))
        {
            ids.AddRange(++count <= MostListed ? [animal.Id] : []);
        }

        if (count > 0)
        {
            var some = count > MostListed ? $"the first {MostListed}" : "them";
            Session.Terminal.Note(
                $"The file's row is skipped for {Words.Count(count, "stored animal")}, which may still be on offer. To take {some} off: animals delete {string.Join(' ', ids)}"
            );
        }
    }
}
