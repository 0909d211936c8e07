using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Sends checked records. Each batch has a request id made from the records, so a rerun adds only what is missing.</summary>
internal sealed class Upload(Session session, RecordSpool records)
{
    private long _added;
    private long _present;

    /// <param name="shelters">The first place in the file that names each shelter.</param>
    /// <param name="cancellationToken">Stops between or within batches.</param>
    public async Task RunAsync(IReadOnlyDictionary<long, string> shelters, CancellationToken cancellationToken)
    {
        foreach (var (id, place) in shelters)
        {
            if (
                (
                    await session.Shelters.ListSheltersAsync(
                        new() { Filter = $"id = {id}" },
                        cancellationToken: cancellationToken
                    )
                )
                    .Shelters
                    .Count == 0
            )
            {
                throw new UserException(
                    $"{place}: there is no shelter {id}. Create it, or ignore the column with --map.",
                    "Nothing was imported."
                );
            }
        }

        try
        {
            await ProgressBar.RunAsync(session.Terminal, "Sending", records.Count, report =>
                SendAsync(report, cancellationToken)
            );
        }
        catch (RpcException error) when (_added + _present > 0)
        {
            var cause = cancellationToken.IsCancellationRequested ? ["Stopped."] : session.Explain(error);
            throw new UserException([
                .. cause,
                $"At least {_added + _present} of {records.Count} animals are stored. Run the same command again to add the rest.",
            ]);
        }

        var earlier = _present == 0 ? "" : $" {_present} came with an earlier run of this import.";
        var again = _present > 0 && _added == 0 ? " To add them again, pass a new --label." : "";
        await session.Terminal.Out.WriteLineAsync(
            session.AsJson
                ? $$"""{"imported":{{_added}},"alreadyImported":{{_present}}}"""
                : $"Imported {_added} {(_added == 1 ? "animal" : "animals")}.{earlier}{again}"
        );
    }

    private async Task SendAsync(Action<long> report, CancellationToken cancellationToken)
    {
        foreach (var batch in records.Batches())
        {
            batch.IdsOnly = true;
            using var call = session.Animals.BatchCreateAnimalsAsync(batch, cancellationToken: cancellationToken);
            await call;
            var replayed = (await call.ResponseHeadersAsync).Get("idempotent-replayed") is not null;
            (replayed ? ref _present : ref _added) += batch.Animals.Count;
            report(_added + _present);
        }
    }
}
