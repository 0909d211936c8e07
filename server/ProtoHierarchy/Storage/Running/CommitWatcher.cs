using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Transactions;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Learns whether a write that joined the application's transaction was committed with it.</summary>
internal sealed class CommitWatcher : DbTransactionInterceptor
{
    public static readonly CommitWatcher Instance = new();

    private static readonly ConditionalWeakTable<DbContext, List<JoinedWrite>> s_writes = [];

    public static void AddTo(DbContextOptionsBuilder options)
    {
        if (options.Options.FindExtension<CoreOptionsExtension>()?.Interceptors?.Contains(Instance) != true)
        {
            options.AddInterceptors(Instance);
        }
    }

    public static void Require(DbContext context)
    {
        if (context.Database.CurrentTransaction is not null && !PlainContext.InterceptorsOf(context).Contains(Instance))
        {
            throw new InvalidOperationException(
                $"AfterCommitAsync cannot learn when a transaction of {context.GetType().Name} commits. Call UseProtoHierarchy() on its options."
            );
        }
    }

    /// <summary>Starts to watch the open transaction, and gives a test for whether it has been committed.</summary>
    public static Func<bool> Watch(DbContext context)
    {
        var write = new JoinedWrite(context.Database.CurrentTransaction?.TransactionId);
        if (write.Transaction is null)
        {
            Transactions.AmbientOf(context)!.TransactionCompleted += (_, ended) =>
                write.IsCommitted = ended.Transaction!.TransactionInformation.Status == TransactionStatus.Committed;
        }
        else
        {
            s_writes.GetOrCreateValue(context).Add(write);
        }

        return () => write.IsCommitted;
    }

    public override void TransactionCommitted(DbTransaction transaction, TransactionEndEventData eventData) =>
        Update(eventData, write => write.IsCommitted = !write.IsUndone);

    public override void CreatedSavepoint(DbTransaction transaction, TransactionEventData eventData) =>
        Update(eventData, write => write.LaterSavepoints++);

    public override void ReleasedSavepoint(DbTransaction transaction, TransactionEventData eventData) =>
        Update(eventData, write => write.LaterSavepoints = Math.Max(0, write.LaterSavepoints - 1));

    /// <summary>EF does not say to which savepoint, so it is taken to be the latest.</summary>
    public override void RolledBackToSavepoint(DbTransaction transaction, TransactionEventData eventData) =>
        Update(eventData, write => write.IsUndone |= write.LaterSavepoints == 0);

    public override Task TransactionCommittedAsync(
        DbTransaction transaction,
        TransactionEndEventData eventData,
        CancellationToken cancellationToken = default
    ) => Done(TransactionCommitted, transaction, eventData);

    public override Task CreatedSavepointAsync(
        DbTransaction transaction,
        TransactionEventData eventData,
        CancellationToken cancellationToken = default
    ) => Done(CreatedSavepoint, transaction, eventData);

    public override Task ReleasedSavepointAsync(
        DbTransaction transaction,
        TransactionEventData eventData,
        CancellationToken cancellationToken = default
    ) => Done(ReleasedSavepoint, transaction, eventData);

    public override Task RolledBackToSavepointAsync(
        DbTransaction transaction,
        TransactionEventData eventData,
        CancellationToken cancellationToken = default
    ) => Done(RolledBackToSavepoint, transaction, eventData);

    private static Task Done<TEvent>(Action<DbTransaction, TEvent> handle, DbTransaction transaction, TEvent eventData)
    {
        handle(transaction, eventData);
        return Task.CompletedTask;
    }

    private static void Update(TransactionEventData eventData, Action<JoinedWrite> change)
    {
        if (eventData.Context is { } context && s_writes.TryGetValue(context, out var writes))
        {
            // A pooled context outlives its transactions.
            writes.RemoveAll(write => write.Transaction != eventData.TransactionId);
            writes.ForEach(change);
        }
    }

    private sealed class JoinedWrite(Guid? transaction)
    {
        public Guid? Transaction { get; } = transaction;

        public int LaterSavepoints { get; set; }

        public bool IsUndone { get; set; }

        public bool IsCommitted { get; set; }
    }
}
