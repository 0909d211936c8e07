using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Storage;

/// <summary>One run of a read or a write, on the context that it was given.</summary>
/// <param name="context">The context.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal class UnitOfWork(DbContext context, CancellationToken cancellationToken)
{
    public DbContext Context { get; } = context;

    public CancellationToken CancellationToken { get; } = cancellationToken;

    /// <summary>What is to run once this run's changes are committed.</summary>
    public List<Func<Task>> AfterCommit => field ??= [];

    /// <summary>If the work joined the application's transaction, tells whether that has been committed.</summary>
    public Func<bool>? IsCommittedLater { get; set; }

    /// <summary>Whether there is no transaction around the work, so that its one save cannot be taken back.</summary>
    public bool CommitsOnSave { get; init; }

    /// <summary>Null if there is no such row.</summary>
    public virtual Task<Row?> ReadAsync(RowRead read) => read.AloneAsync(read.Of.Tracked);

    /// <summary>Makes new rows part of the next save.</summary>
    /// <param name="all">Every one.</param>
    /// <param name="outermost">Those that are not nested in another.</param>
    public virtual void Add(List<Row> all, List<Row> outermost)
    {
        all.ForEach(row => row.MoveTo(Context));
        Context.AddRange(outermost.Select(row => row.Entity));
    }

    /// <summary>Saves all changes to the tracked entities.</summary>
    public virtual Task SaveAsync()
    {
        Context.ChangeTracker.DetectChanges();
        return SaveAddedAsync();
    }

    /// <summary>Saves when all that happened since the last save is that entities were added.</summary>
    public virtual Task SaveAddedAsync() => Context.SaveChangesAsync(CancellationToken);

    /// <summary>Readies an entity from a tracking query to be changed.</summary>
    public virtual Task AdoptAsync(object entity) => Task.CompletedTask;

    /// <summary>Readies a related entity to be looked at by rules, which must see it as it is stored.</summary>
    public virtual Task RefreshAsync(object entity) => Task.CompletedTask;

    /// <summary>Stops tracking one entity that has been saved.</summary>
    public virtual void Forget(object entity) => Context.Entry(entity).State = EntityState.Detached;

    /// <summary>Stops tracking what has been saved, so that later saves need not look at it.</summary>
    public virtual void ForgetSaved() => Context.ChangeTracker.Clear();

    /// <summary>Saves what EF already knows has changed, where no hook can change more.</summary>
    protected async Task SaveKnownAsync()
    {
        Context.ChangeTracker.AutoDetectChangesEnabled = false;
        try
        {
            await Context.SaveChangesAsync(CancellationToken);
        }
        finally
        {
            Context.ChangeTracker.AutoDetectChangesEnabled = true;
        }
    }
}
