using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Adds records. Each batch has a request id made from them all, so a rerun adds only what is missing.</summary>
internal sealed class AddingUpload(
    Session session,
    RecordSpool records,
    ReleasedBatches released,
    string label,
    string? likelyId
) : Upload(session, records)
{
    private long _present;

    /// <summary>How many of the batches of version 0.1 the server has.</summary>
    private int? _arrived;

    protected override async Task SendAsync(List<Record> batch, CancellationToken cancellationToken)
    {
        _arrived ??= await CountReleasedAsync(cancellationToken);
        _present += batch.RemoveAll(record => record.ReleasedBatch > 0 && record.ReleasedBatch <= _arrived);
        if (batch.Count == 0)
        {
            return;
        }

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
        var again = _present > 0 && added == 0 ? " To add them again, pass a new --label." : "";
        return Session.Terminal.Out.WriteLineAsync(
            Session.AsJson
                ? $$"""{"imported":{{added}},"alreadyImported":{{_present}}}"""
                : $"Imported {Words.Count(added, "animal")}.{earlier}{again}"
        );
    }

    protected override Fix? FixOf(RpcException error) =>
        error.StatusCode == StatusCode.AlreadyExists && likelyId is not null ? new("--key", likelyId) : null;

    private async Task<int> CountReleasedAsync(CancellationToken cancellationToken)
    {
        // Where both versions read the file alike, the batches are the same, and sending them finds out.
        var ids = released.RequestIds.TakeWhile(id => id != Records.Names.Of(0, label));
        return await ids.ToAsyncEnumerable().TakeWhile(IsUsedAsync).CountAsync(cancellationToken);
    }

    /// <summary>The server looks a request id up before a shelter, so a batch for one that cannot exist asks and stores nothing.</summary>
    private async ValueTask<bool> IsUsedAsync(string requestId, CancellationToken cancellationToken)
    {
        var question = new BatchCreateAnimalsRequest
        {
            Animals =
            {
                new Animal { Dog = new(), ShelterId = long.MaxValue },
            },
            RequestId = requestId,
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
}
