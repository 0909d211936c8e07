using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.RequestIds;

/// <summary>Forgets request ids once they are a week old.</summary>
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
        var recording = stores
            .All.Where(store => store.Database.Model.FindEntityType(typeof(RecordedRequest)) is not null)
            .ToList();
        while (recording.Count > 0 && await _timer.WaitForNextTickAsync(stoppingToken))
        {
            foreach (var store in recording)
            {
                try
                {
                    while (await store.InBackgroundAsync(ForgetSomeAsync, stoppingToken) == Chunk) { }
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

    private async Task<int> ForgetSomeAsync(UnitOfWork work)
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

    [LoggerMessage(LogLevel.Error, "Old request ids could not be removed. The next try is in ten minutes.")]
    private partial void LogFault(Exception error);
}
