using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Adds records. Each batch has a request id made from them all, so a rerun adds only what is missing.</summary>
internal sealed class AddingUpload(Session session, RecordSpool records, string label) : Upload(session, records)
{
    private long _present;

    /// <summary>
    /// Whether an earlier run of this import has reached the server. That looks a request id up before a shelter, so a
    /// batch for one that cannot exist asks and stores nothing.
    /// </summary>
    public async Task<bool> HasBegunAsync(CancellationToken cancellationToken)
    {
        var question = new BatchCreateAnimalsRequest
        {
            Animals =
            {
                new Animal { Dog = new(), ShelterId = long.MaxValue },
            },
            RequestId = Records.Names.Of(0, label),
        };
        try
        {
            await Session.Animals.BatchCreateAnimalsAsync(question, cancellationToken: cancellationToken);
            return false;
        }
        catch (RpcException error) when (error.GetReason() is "REQUEST_ID_REUSED" or "INVALID_FIELD")
        {
            return error.GetReason() == "REQUEST_ID_REUSED";
        }
    }

    protected override async Task SendAsync(List<Outgoing> batch, CancellationToken cancellationToken)
    {
        var request = new BatchCreateAnimalsRequest
        {
            Animals = { batch.Select(record => record.Animal) },
            RequestId = Records.Names.Of(Sent, label),
            IdsOnly = true,
        };
        try
        {
            using var call = Session.Animals.BatchCreateAnimalsAsync(request, cancellationToken: cancellationToken);
            await call;
            _present += (await call.ResponseHeadersAsync).Get("idempotent-replayed") is null ? 0 : batch.Count;
        }
        catch (RpcException error) when (error.GetReason() == "REQUEST_ID_REUSED")
        {
            // The batch came before, and one of its animals has had a birthday since.
            _present += batch.Count;
        }
    }

    protected override Task FinishAsync(CancellationToken cancellationToken)
    {
        var added = Sent - _present;
        var earlier = _present == 0 ? "" : $" {_present} came with an earlier run of this import.";
        var again = _present > 0 && added == 0 ? " To add them again, pass a new --label and --allow-repeats." : "";
        return Session.Terminal.Out.WriteLineAsync(
            Session.AsJson
                ? $$"""{"imported":{{added}},"alreadyImported":{{_present}}}"""
                : $"Imported {Words.Count(added, "animal")}.{earlier}{again}"
        );
    }
}
