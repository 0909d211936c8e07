using System.Transactions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Makes one run of a write all or nothing, in a transaction of its own or inside the application's.</summary>
internal static class Transactions
{
    /// <summary>Every call asks this, so it goes around <c>context.Database</c>, which first makes services that few need.</summary>
    public static bool IsOpen(DbContext context) =>
        context.GetService<IDbContextTransactionManager>().CurrentTransaction is not null
        || AmbientOf(context) is not null;

    public static Transaction? AmbientOf(DbContext context) =>
        context.GetInfrastructure().GetService<IRelationalConnection>() is { } connection
            ? (connection as ITransactionEnlistmentManager)?.EnlistedTransaction ?? Transaction.Current
            : null;

    public static Task<T> RunAsync<T>(DbContext context, Func<Task<T>> write, CancellationToken cancellationToken)
    {
        if (Providers.Of(context) == Provider.InMemory)
        {
            return MemoryUndo.RunAsync(context, write);
        }

        return (context.Database.CurrentTransaction, AmbientOf(context)) switch
        {
            ({ SupportsSavepoints: true } open, _) => ToSavepointAsync(open, write, cancellationToken),
            ({ } open, _) => OrEndAsync(context, write, open.Rollback),
            (_, { } ambient) => OrEndAsync(context, write, ambient.Rollback),
            _ => AloneAsync(context, write, cancellationToken),
        };
    }

    /// <summary>Commits and disposes. Unless the database refused, a commit that fails may have gone through.</summary>
    public static async Task CommitAsync(IDbContextTransaction transaction, CancellationToken cancellationToken)
    {
        try
        {
            await transaction.CommitAsync(cancellationToken);
            await transaction.DisposeAsync();
        }
        catch (Exception error) when (!DatabaseFaults.IsRefusal(error))
        {
            throw new CommitInDoubtException(error);
        }
    }

    private static async Task<T> AloneAsync<T>(
        DbContext context,
        Func<Task<T>> write,
        CancellationToken cancellationToken
    )
    {
        var database = context.Database;
        await using var transaction = await database.BeginTransactionAsync(cancellationToken);

        // A failed save ends this whole transaction, so a savepoint before each would be a wasted round trip.
        (var savepoints, database.AutoSavepointsEnabled) = (database.AutoSavepointsEnabled, false);
        try
        {
            var result = await write();
            await CommitAsync(transaction, cancellationToken);
            return result;
        }
        finally
        {
            database.AutoSavepointsEnabled = savepoints;
        }
    }

    private static async Task<T> ToSavepointAsync<T>(
        IDbContextTransaction transaction,
        Func<Task<T>> write,
        CancellationToken cancellationToken
    )
    {
        var name = $"hierarchy_{Random.Shared.GetHexString(16)}";
        await transaction.CreateSavepointAsync(name, cancellationToken);
        T result;
        try
        {
            result = await write();
        }
        catch (Exception error) when (!DatabaseFaults.IsAborted(error))
        {
            await transaction.RollbackToSavepointAsync(name, CancellationToken.None);
            await transaction.ReleaseSavepointAsync(name, CancellationToken.None);
            throw;
        }

        await transaction.ReleaseSavepointAsync(name, CancellationToken.None);
        return result;
    }

    /// <summary>With no savepoint, a write that fails after a save can be undone only with all that surrounds it.</summary>
    private static async Task<T> OrEndAsync<T>(DbContext context, Func<Task<T>> write, Action rollBack)
    {
        var hasSaved = false;
        void Note(object? sender, SavingChangesEventArgs saving) => hasSaved = true;

        context.SavingChanges += Note;
        try
        {
            return await write();
        }
        catch when (hasSaved)
        {
            rollBack();
            throw;
        }
        finally
        {
            context.SavingChanges -= Note;
        }
    }

    /// <summary>No execution strategy takes this for a passing fault, which would make the write a second time.</summary>
    private sealed class CommitInDoubtException(Exception cause) : Exception("The commit was not confirmed.", cause);
}
