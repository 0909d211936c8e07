using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Transactions;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// A transaction that tells which of the writes that joined it were committed. An interceptor could not, since it is not
/// told which savepoint a rollback goes to.
/// </summary>
internal sealed class WatchedTransaction(
    RelationalTransaction own,
    IRelationalConnection connection,
    DbTransaction transaction,
    IDiagnosticsLogger<DbLoggerCategory.Database.Transaction> logger,
    bool isOwned,
    ISqlGenerationHelper sql
) : RelationalTransaction(connection, transaction, own.TransactionId, logger, isOwned, sql)
{
    private readonly List<StrongBox<bool>> _writes = [];
    private readonly List<(string Name, int WritesBefore)> _savepoints = [];

    public override bool SupportsSavepoints => own.SupportsSavepoints;

    public static void AddTo(DbContextOptionsBuilder options) =>
        options.ReplaceService<IRelationalTransactionFactory, Factory>();

    /// <summary>A test for whether what has been written to the context's open transaction is committed.</summary>
    public static Func<bool> Watch(DbContext context)
    {
        var isCommitted = new StrongBox<bool>();
        switch (context.Database.CurrentTransaction)
        {
            case WatchedTransaction watched:
                watched._writes.Add(isCommitted);
                break;
            case null:
                Transactions.AmbientOf(context)!.TransactionCompleted += (_, ended) =>
                    isCommitted.Value = ended.Transaction!.TransactionInformation.Status == TransactionStatus.Committed;
                break;
        }

        return () => isCommitted.Value;
    }

    public static bool CanWatch(DbContext context) =>
        context.Database.CurrentTransaction is WatchedTransaction
        || (context.Database.CurrentTransaction is null && Transactions.AmbientOf(context) is not null);

    public override void Commit()
    {
        base.Commit();
        _writes.ForEach(write => write.Value = true);
    }

    public override async Task CommitAsync(CancellationToken cancellationToken = default)
    {
        await base.CommitAsync(cancellationToken);
        _writes.ForEach(write => write.Value = true);
    }

    public override void CreateSavepoint(string name)
    {
        own.CreateSavepoint(name);
        _savepoints.Add((name, _writes.Count));
    }

    public override async Task CreateSavepointAsync(string name, CancellationToken cancellationToken = default)
    {
        await own.CreateSavepointAsync(name, cancellationToken);
        _savepoints.Add((name, _writes.Count));
    }

    public override void RollbackToSavepoint(string name)
    {
        own.RollbackToSavepoint(name);
        NoteRollback(name);
    }

    public override async Task RollbackToSavepointAsync(string name, CancellationToken cancellationToken = default)
    {
        await own.RollbackToSavepointAsync(name, cancellationToken);
        NoteRollback(name);
    }

    public override void ReleaseSavepoint(string name)
    {
        own.ReleaseSavepoint(name);
        NoteRelease(name);
    }

    public override async Task ReleaseSavepointAsync(string name, CancellationToken cancellationToken = default)
    {
        await own.ReleaseSavepointAsync(name, cancellationToken);
        NoteRelease(name);
    }

    /// <summary>A savepoint that was not made through EF may be from before any write.</summary>
    private void NoteRollback(string name)
    {
        var place = _savepoints.FindLastIndex(savepoint => savepoint.Name == name);
        CollectionsMarshal.SetCount(_writes, place < 0 ? 0 : _savepoints[place].WritesBefore);
        CollectionsMarshal.SetCount(_savepoints, place + 1);
    }

    private void NoteRelease(string name)
    {
        if (_savepoints.FindLastIndex(savepoint => savepoint.Name == name) is >= 0 and var place)
        {
            CollectionsMarshal.SetCount(_savepoints, place);
        }
    }

    private sealed class Factory(ISqlGenerationHelper sql) : IRelationalTransactionFactory
    {
        public RelationalTransaction Create(
            IRelationalConnection connection,
            DbTransaction transaction,
            Guid transactionId,
            IDiagnosticsLogger<DbLoggerCategory.Database.Transaction> logger,
            bool transactionOwned
        ) =>
            new WatchedTransaction(
                Providers
                    .OwnService<IRelationalTransactionFactory>(connection.Context.GetInfrastructure())
                    .Create(connection, transaction, transactionId, logger, transactionOwned),
                connection,
                transaction,
                logger,
                transactionOwned,
                sql
            );
    }
}
