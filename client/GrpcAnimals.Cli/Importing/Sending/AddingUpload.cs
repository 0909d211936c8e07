using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Adds records. Each batch has a request id made from them all, so a rerun adds only what is missing.</summary>
internal sealed class AddingUpload(Session session, RecordSpool records, string label, string? likelyId)
    : Upload(session, records)
{
    private readonly string _name = records.NameWith(label);
    private long _present;

    protected override async Task SendAsync(List<Animal> animals, CancellationToken cancellationToken)
    {
        var request = new BatchCreateAnimalsRequest
        {
            Animals = { animals },
            RequestId = $"import-{_name}-{Sent}",
            IdsOnly = true,
        };
        try
        {
            using var call = Session.Animals.BatchCreateAnimalsAsync(request, cancellationToken: cancellationToken);
            await call;
            _present += (await call.ResponseHeadersAsync).Get("idempotent-replayed") is null ? 0 : animals.Count;
        }
        catch (RpcException error) when (error.GetReason() == "REQUEST_ID_REUSED")
        {
            // The batch came before, and one of its animals has had a birthday since.
            _present += animals.Count;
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
}
