namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// Gives a thread pool that is stuck one more thread for each read that is taking long. SQLite and EF's compiler keep the thread
/// that calls them, and by itself the pool adds one or two a second. Until then nothing else runs, not even a cancellation.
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
        for (int added = 0, usual = 0, idle = 0; ; )
        {
            var done = ThreadPool.CompletedWorkItemCount;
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

            // On a busy server reads are slow that hold no thread, and more threads would only make them slower.
            var isStuck = ThreadPool.CompletedWorkItemCount == done && ThreadPool.PendingWorkItemCount > 0;
            slow = isStuck ? slow : Math.Min(slow, added);
            if (slow == added)
            {
                continue;
            }

            usual = added == 0 ? BusyThreads() : usual;
            ThreadPool.GetMinThreads(out var workers, out var others);
            added = ThreadPool.SetMinThreads(workers - added + slow, others) ? slow : added;
            if (added == 0)
            {
                GoBackTo(usual);
            }
        }
    }

    private static int BusyThreads()
    {
        ThreadPool.GetMaxThreads(out var most, out _);
        ThreadPool.GetAvailableThreads(out var free, out _);
        return most - free;
    }

    /// <summary>While it has work, the pool goes on using all its threads, unless for a moment it may not have so many.</summary>
    private static void GoBackTo(int threads)
    {
        ThreadPool.GetMinThreads(out var least, out _);
        ThreadPool.GetMaxThreads(out var most, out var others);
        if (ThreadPool.SetMaxThreads(Math.Max(threads, least), others))
        {
            ThreadPool.SetMaxThreads(most, others);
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
