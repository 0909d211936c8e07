namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// Gives the thread pool one more thread for each read that is taking long. SQLite and EF's compiler keep the thread that
/// calls them, and by itself the pool adds one or two a second. Until then nothing else runs, not even a cancellation.
/// </summary>
internal static class SpareThreads
{
    private const int PatienceMilliseconds = 20;
    private const int IdleRounds = 50;

    /// <summary>When each read that is under way began, the oldest first.</summary>
    private static readonly LinkedList<long> s_reads = [];

    private static bool s_isWatching;

    public static Watched Watch()
    {
        lock (s_reads)
        {
            if (!s_isWatching)
            {
                s_isWatching = true;
                new Thread(Run) { IsBackground = true, Name = nameof(SpareThreads) }.UnsafeStart();
            }

            return new(s_reads.AddLast(Environment.TickCount64));
        }
    }

    /// <summary>It has a thread of its own, which ends when there has been no read for a while.</summary>
    private static void Run()
    {
        for (int added = 0, idle = 0; ; )
        {
            Thread.Sleep(PatienceMilliseconds);
            int slow;
            lock (s_reads)
            {
                idle = s_reads.Count == 0 ? idle + 1 : 0;
                if (idle > IdleRounds)
                {
                    s_isWatching = false;
                    return;
                }

                slow = s_reads.TakeWhile(began => Environment.TickCount64 - began >= PatienceMilliseconds).Count();
            }

            ThreadPool.GetMinThreads(out var workers, out var others);
            added = slow != added && ThreadPool.SetMinThreads(workers - added + slow, others) ? slow : added;
        }
    }

    public readonly struct Watched(LinkedListNode<long> read) : IDisposable
    {
        public void Dispose()
        {
            lock (s_reads)
            {
                s_reads.Remove(read);
            }
        }
    }
}
