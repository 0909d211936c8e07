using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Storage;

/// <summary>Forgets request ids and logged changes once they are too old to be asked for.</summary>
internal sealed partial class Housekeeping(Stores stores, TimeProvider clock, ILogger<Housekeeping> logger)
    : BackgroundService
{
    private const int Chunk = 200;

    private readonly PeriodicTimer _timer = new(TimeSpan.FromMinutes(10), clock);

    public override void Dispose()
    {
        _timer.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var chores = stores.All.SelectMany(ChoresOf, (store, chore) => (store, chore)).ToList();
        while (chores.Count > 0 && await _timer.WaitForNextTickAsync(stoppingToken))
        {
            foreach (var (store, chore) in chores)
            {
                try
                {
                    while (await store.InBackgroundAsync(chore, stoppingToken)) { }
                }
                catch (ApiException)
                {
                    // The store has logged that it is unavailable, and the next tick tries again.
                }
                catch (Exception error) when (!stoppingToken.IsCancellationRequested)
                {
                    LogFault(error);
                }
            }
        }
    }

    /// <summary>Each removes a few rows, so that no write waits long, and says whether there may be more.</summary>
    private IEnumerable<Func<UnitOfWork, Task<bool>>> ChoresOf(Store store)
    {
        if (store.Database.Model.FindEntityType(typeof(RecordedRequest)) is not null)
        {
            yield return async work => await ForgetRequestsAsync(work) == Chunk;
        }

        if (store.Database.Changes is { LogsChanges: true } log)
        {
            yield return work => log.ForgetSomeAsync(work, clock.GetUtcNow());
        }
    }

    private async Task<int> ForgetRequestsAsync(UnitOfWork work)
    {
        var requests = work.Context.Set<RecordedRequest>();
        var cutoff = DateTime.SpecifyKind(
            clock.GetUtcNow().UtcDateTime - RecordedRequest.Retention,
            RecordedRequest.KindOf(requests.EntityType)
        );
        var ids = await requests
            .Where(request => request.CreateTime < cutoff)
            .OrderBy(request => request.CreateTime)
            .Take(Chunk)
            .Select(request => request.Id)
            .ToListAsync(work.CancellationToken);
        var expired = requests.Where(request => ids.Contains(request.Id));
        if (work.Context.Database.IsRelational())
        {
            // Not a save, whose hooks may expect a caller.
            return await expired.ExecuteDeleteAsync(work.CancellationToken);
        }

        requests.RemoveRange(ids.Select(id => new RecordedRequest { Id = id }));
        await work.SaveAsync();
        return ids.Count;
    }

    [LoggerMessage(LogLevel.Error, "Old request ids or changes could not be removed. The next try is in ten minutes.")]
    private partial void LogFault(Exception error);
}
