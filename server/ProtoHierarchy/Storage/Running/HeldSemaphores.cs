namespace ProtoHierarchy.Storage.Running;

/// <summary>The semaphores that one piece of work has entered, released together.</summary>
internal sealed class HeldSemaphores : IDisposable
{
    private readonly Stack<SemaphoreSlim> _held = new(3);

    public async ValueTask EnterAsync(SemaphoreSlim semaphore, CancellationToken cancellationToken)
    {
        await semaphore.WaitAsync(cancellationToken);
        _held.Push(semaphore);
    }

    public void Dispose()
    {
        while (_held.TryPop(out var semaphore))
        {
            semaphore.Release();
        }
    }
}
