namespace ProtoHierarchy.Storage.Running;

/// <summary>The places that one piece of work has waited for, given back together.</summary>
internal sealed class Turns : IDisposable
{
    private readonly Stack<SemaphoreSlim> _held = new(3);

    public async ValueTask TakeAsync(SemaphoreSlim queue, CancellationToken cancellationToken)
    {
        await queue.WaitAsync(cancellationToken);
        _held.Push(queue);
    }

    /// <summary>A queue for the connections that a store uses at once. SQLite's calls block a thread each.</summary>
    public static SemaphoreSlim ForConnections(Provider provider) =>
        new(provider == Provider.Sqlite ? Math.Max(8, 2 * Environment.ProcessorCount) : 32);

    /// <summary>A queue for large saves. More at once than the cores can work on would only fill memory, and be slower for that.</summary>
    public static SemaphoreSlim ForLargeSaves() => new(Math.Max(6, Environment.ProcessorCount));

    public void Dispose()
    {
        while (_held.TryPop(out var queue))
        {
            queue.Release();
        }
    }
}
