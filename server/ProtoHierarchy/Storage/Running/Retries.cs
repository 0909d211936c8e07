using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Runs a write again when it lost a race, or when the context's execution strategy says to.</summary>
internal static class Retries
{
    /// <summary>Far more than contention needs. A trigger or row security can make a write match no row for ever.</summary>
    private const int MostRaces = 100;

    /// <summary>A broken constraint may be a race, which the checks of the next run explain. If it comes again, it is not.</summary>
    private const int MostConstraints = 3;

    public static async Task<T> RunAsync<T>(
        DbContext context,
        Func<Task<T>> attempt,
        CancellationToken cancellationToken
    )
    {
        var joins = Transactions.IsOpen(context);
        if (joins && context.Database.CurrentTransaction?.SupportsSavepoints != true)
        {
            return await attempt();
        }

        var brokenConstraints = 0;
        bool MayBeRace(Exception error) =>
            DatabaseFaults.IsLostRace(error)
                ? !(joins && DatabaseFaults.IsAborted(error))
                : DatabaseFaults.IsConstraint(error) && ++brokenConstraints < MostConstraints;

        for (var run = 1; ; run++)
        {
            try
            {
                return await (
                    joins
                        ? attempt()
                        : context
                            .GetService<IExecutionStrategyFactory>()
                            .Create()
                            .ExecuteAsync(_ => attempt(), cancellationToken)
                );
            }
            catch (Exception error) when (!Providers.Of(context).HasOneWriter() && run < MostRaces && MayBeRace(error))
            {
                await Task.Delay(Random.Shared.Next(4 + run), cancellationToken);
            }
        }
    }
}
