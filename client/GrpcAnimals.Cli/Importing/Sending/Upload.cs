using System.Globalization;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>Sends checked records in batches, in a way that is safe to run again.</summary>
internal abstract partial class Upload(Session session, RecordSpool records)
{
    protected Session Session => session;

    protected RecordSpool Records => records;

    /// <summary>How many records the server has taken.</summary>
    protected long Sent { get; private set; }

    /// <param name="shelters">The first place in the file that names each shelter.</param>
    /// <param name="cancellationToken">Stops between or within batches.</param>
    public async Task RunAsync(
        IReadOnlyDictionary<long, (string Place, string Column)> shelters,
        CancellationToken cancellationToken
    )
    {
        foreach (var (id, (place, column)) in shelters)
        {
            var found = await session.Shelters.ListSheltersAsync(
                new() { Filter = $"id = {id}" },
                cancellationToken: cancellationToken
            );
            if (found.Shelters.Count == 0)
            {
                throw new UserException(
                    $"{place}: there is no shelter {id}. Create it, or ignore the column with --map.",
                    "Nothing was imported."
                )
                {
                    Fixes = [new("--map", $"{column}=")],
                };
            }
        }

        await ProgressBar.RunAsync(session.Terminal, "Sending", records.Count, async report =>
        {
            foreach (var batch in records.Batches())
            {
                try
                {
                    await SendAsync(batch, cancellationToken);
                }
                catch (RpcException error) when (Sent > 0 || error.GetFieldViolations().Count > 0)
                {
                    throw Explain(error, batch, cancellationToken);
                }

                Sent += batch.Count;
                report(Sent, Sent);
            }
        });
        await FinishAsync(cancellationToken);
    }

    protected abstract Task SendAsync(List<Outgoing> batch, CancellationToken cancellationToken);

    /// <summary>Says what was done.</summary>
    protected abstract Task FinishAsync(CancellationToken cancellationToken);

    /// <summary>The index of the animal that a violation is about, if it is about one.</summary>
    private static int? IndexIn(string field) =>
        Item().Match(field) is { Success: true } item
            ? int.Parse(item.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    [GeneratedRegex(@"^animals\[([0-9]+)\]\.?")]
    private static partial Regex Item();

    private UserException Explain(RpcException error, List<Outgoing> batch, CancellationToken cancellationToken)
    {
        var cause =
            cancellationToken.IsCancellationRequested ? ["Stopped."]
            : error.GetFieldViolations() is [_, ..] violations
                ? violations
                    .Take(20)
                    .Select(found =>
                        IndexIn(found.Field) is { } index
                            ? Item()
                                .Replace(found.Description, $"line {batch[index].Line}: ")
                                .Replace(": kind ", ": class ")
                                .Replace(": external_id ", ": externalId ")
                            : found.Description
                    )
            : session.Explain(error);
        return new([
            .. cause,
            Sent == 0
                ? "Nothing was imported."
                : $"At least {Sent} of {records.Count} animals are stored. Run the same command again to add the rest.",
        ]);
    }
}
