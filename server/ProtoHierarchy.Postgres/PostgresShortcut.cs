using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.Logging;
using Npgsql;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Postgres;

/// <summary>Runs calls on contexts that are kept between them, and lets those that wait together share a query or a commit.</summary>
internal sealed class PostgresShortcut : IShortcut
{
    private readonly ContextPool _contexts;
    private readonly bool _prepares;
    private readonly ConcurrentDictionary<(ResourceModel, bool WithDeleted, bool Tracked), SharedReads?> _reads = [];

    public PostgresShortcut(DbContext like, ILogger logger)
    {
        _prepares = new NpgsqlConnectionStringBuilder(like.Database.GetConnectionString()).MaxAutoPrepare > 0;

        // A model may serve several databases, and what is known of a table holds for just this one.
        var tables = new PlainTables(logger);
        _contexts = new(
            like,
            options => options.ReplaceService<IDatabase, RowSaver>(),
            pooled =>
            {
                ((RowSaver)pooled.GetService<IDatabase>()).Tables = tables;
                pooled.Database.AutoSavepointsEnabled = false;
            }
        );
    }

    /// <summary>PostgreSQL plans anew for each call where its estimate depends on a parameter. Text always stays one.</summary>
    public bool PrefersConstant(object value) => _prepares && value is short or int or long or bool or Enum;

    public Task<T> ReadAsync<T>(Func<UnitOfWork, Task<T>> read, CancellationToken cancellationToken) =>
        _contexts.UseAsync(context => read(UnitOn(context, cancellationToken)), cancellationToken);

    /// <summary>The first run has a transaction only once a step needs one. If it loses a race, the next takes its locks and waits.</summary>
    public Task<T> WriteAsync<T>(Func<UnitOfWork, Task<T>> write, CancellationToken cancellationToken) =>
        _contexts.UseAsync(
            context =>
            {
                var runs = 0;
                return Retries.RunAsync(
                    context,
                    () => AttemptAsync(UnitOn(context, cancellationToken), write, isFirst: ++runs == 1),
                    cancellationToken
                );
            },
            cancellationToken
        );

    public void Dispose() => _contexts.Dispose();

    private static async Task<T> AttemptAsync<T>(UnitOfWork unit, Func<UnitOfWork, Task<T>> write, bool isFirst)
    {
        var (context, transaction) = (unit.Context, (IDbContextTransaction?)null);
        unit.PendingTransaction = async () =>
            transaction = await context.Database.BeginTransactionAsync(unit.CancellationToken);
        try
        {
            if (!isFirst)
            {
                context.ChangeTracker.Clear();
                await unit.RequireTransactionAsync();
            }

            var result = await write(unit);
            await (
                transaction is null ? Task.CompletedTask : Transactions.CommitAsync(transaction, unit.CancellationToken)
            );
            return result;
        }
        finally
        {
            await (transaction?.DisposeAsync() ?? ValueTask.CompletedTask);
        }
    }

    private UnitOfWork UnitOn(DbContext context, CancellationToken cancellationToken) =>
        new(context, cancellationToken) { SharedRead = read => FindAsync(context, read, cancellationToken) };

    private async Task<Row?> FindAsync(DbContext context, RowRead read, CancellationToken cancellationToken)
    {
        if (
            context.GetService<IRelationalConnection>().CurrentTransaction is not null
            || _reads.GetOrAdd(
                (read.Resource, read.WithDeleted, read.Tracked),
                static (_, read) => SharedReads.For(read),
                read
            )
                is not { } shared
            || await shared.TryAsync(read, cancellationToken) is not { } rows
        )
        {
            return await read.AloneAsync();
        }

        if (rows.TryGetValue(read.Id, out var row) && read.Tracked)
        {
            // EF would take a row that a constructor has put into a navigation for the one that the key refers to.
            var entry = context.Entry(row.Entity);
            if (entry.Metadata.GetNavigations().Any(own => own.GetGetter().GetClrValue(row.Entity) is not null))
            {
                return await read.AloneAsync();
            }

            entry.State = EntityState.Unchanged;
            row.MoveTo(context);
        }

        return row;
    }
}
