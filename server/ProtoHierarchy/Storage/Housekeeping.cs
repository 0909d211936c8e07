using Microsoft.Extensions.Hosting;

namespace ProtoHierarchy;

/// <summary>Forgets request ids once they are a week old.</summary>
internal sealed class Housekeeping(Store store, TimeProvider clock) : BackgroundService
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
        while (await _timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                while (await store.WriteAsync(ForgetSomeAsync, stoppingToken) == Chunk) { }
            }
            catch (ApiException)
            {
                // The store has logged that it is unavailable, and the next tick tries again.
            }
        }
    }

    private async Task<int> ForgetSomeAsync(DbContext context, CancellationToken cancellationToken)
    {
        var cutoff = clock.GetUtcNow().UtcDateTime - RecordedRequest.Retention;
        var expired = await context
            .Set<RecordedRequest>()
            .Where(request => request.CreateTime < cutoff)
            .OrderBy(request => request.CreateTime)
            .Take(Chunk)
            .Select(request => new RecordedRequest { Id = request.Id })
            .ToListAsync(cancellationToken);
        context.RemoveRange(expired);
        return await context.SaveChangesAsync(cancellationToken);
    }
}
