using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Storage;

/// <summary>One run of a read or a write, on the context that it was given.</summary>
internal sealed class UnitOfWork(DbContext context, CancellationToken cancellationToken)
{
    private static readonly ConcurrentDictionary<Type, bool> s_overridesOnlySyncSave = [];

    private bool _isCommitted;

    public DbContext Context =>
        _isCommitted
            ? throw new InvalidOperationException("A step that follows the save must first require a transaction.")
            : context;

    public CancellationToken CancellationToken => cancellationToken;

    /// <summary>What is to run once this run's changes are committed.</summary>
    public List<Func<Task>> AfterCommit => field ??= [];

    /// <summary>If the work joined the application's transaction, tells whether it has been committed with that.</summary>
    public Func<bool>? IsCommittedLater { get; set; }

    /// <summary>What the application tracked before a write began. Null if it tracked nothing.</summary>
    public HeldEntities? Held { get; init; }

    /// <summary>The entries of the rows that a write has locked or made, and of what those own.</summary>
    public IEnumerable<EntityEntry> Locked { get; set; } = [];

    /// <summary>Set by a shortcut that shares reads by id between calls.</summary>
    public Func<RowRead, Task<Row?>>? SharedRead { get; init; }

    /// <summary>Set by a shortcut that begins the transaction only if a step needs it. Until then a save commits.</summary>
    public Func<Task>? PendingTransaction { get; set; }

    public Task RequireTransactionAsync()
    {
        (var begin, PendingTransaction) = (PendingTransaction, null);
        return begin?.Invoke() ?? Task.CompletedTask;
    }

    /// <summary>Saves all changes to the tracked entities.</summary>
    /// <param name="areKnown">Whether the tracker is known to have them all already.</param>
    public async Task SaveAsync(bool areKnown = false)
    {
        if (!Context.ChangeTracker.AutoDetectChangesEnabled && !areKnown)
        {
            context.ChangeTracker.DetectChanges();
        }

        var log = ISaveLog.Of(context);
        log?.Trust(Locked);
        try
        {
            _ = s_overridesOnlySyncSave.GetOrAdd(context.GetType(), OverridesOnlySyncSave)
                ? context.SaveChanges()
                : await context.SaveChangesAsync(cancellationToken);
        }
        finally
        {
            log?.Trust([]);
        }

        _isCommitted = PendingTransaction is not null;
    }

    /// <summary>Stops tracking what has been saved, unless the application's entities may have come to refer to it.</summary>
    public void ForgetSaved()
    {
        if (Held is null)
        {
            context.ChangeTracker.Clear();
        }
    }

    /// <summary>Such a context has its hooks there, and an async save would skip them.</summary>
    private static bool OverridesOnlySyncSave(Type type) =>
        type.Overrides(nameof(DbContext.SaveChanges), typeof(DbContext))
        && !type.Overrides(nameof(DbContext.SaveChangesAsync), typeof(DbContext));
}
