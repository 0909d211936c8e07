using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Infrastructure;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Shortcuts;

/// <summary>
/// Idle plain contexts, which serve any caller. EF's own pool closes a connection when its context comes back, and on
/// SQLite opening one again costs more than most reads.
/// </summary>
internal sealed class ContextPool : IDisposable
{
    private readonly Func<DbContext> _create;
    private readonly Action<DbContext> _open;
    private readonly ConcurrentStack<DbContext> _idle = new();
    private readonly SemaphoreSlim _connections = new(Providers.MostConnections);

    /// <param name="like">Gives the class, the model and the options.</param>
    /// <param name="configure">Adds to the options of the pool's contexts, and of no other.</param>
    /// <param name="open">Readies each new context.</param>
    public ContextPool(DbContext like, Action<DbContextOptionsBuilder> configure, Action<DbContext> open)
    {
        var options = new DbContextOptionsBuilder((DbContextOptions)like.GetService<IDbContextOptions>());

        // A context is lent to one piece of work, and EF's check of that allocates for every row that it reads.
        configure(options.UseModel(like.Model).EnableThreadSafetyChecks(false));
        var constructor = like.GetType().GetConstructors().Single();
        _create = () => (DbContext)constructor.Invoke([options.Options]);
        _open = open;
    }

    /// <summary>A context that is the caller's to dispose.</summary>
    public DbContext Create()
    {
        var context = _create();
        try
        {
            // EF would look for changes at every step of a save. Once is enough, after any handler that the constructor has added.
            context.ChangeTracker.AutoDetectChangesEnabled = false;
            context.SavingChanges += (_, _) => context.ChangeTracker.DetectChanges();
            _open(context);
            return context;
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>Lends a context. One that met a fault is not used again.</summary>
    public async Task<T> UseAsync<T>(Func<DbContext, Task<T>> work, CancellationToken cancellationToken)
    {
        await _connections.WaitAsync(cancellationToken);
        DbContext? context = null;
        var reusable = false;
        try
        {
            context = _idle.TryPop(out var idle) ? idle : Create();
            var result = await work(context);
            reusable = true;
            return result;
        }
        catch (ApiException)
        {
            reusable = true;
            throw;
        }
        finally
        {
            if (reusable)
            {
                context!.ChangeTracker.Clear();
                _idle.Push(context);
            }
            else
            {
                context?.Dispose();
            }

            _connections.Release();
        }
    }

    public void Dispose()
    {
        while (_idle.TryPop(out var context))
        {
            context.Dispose();
        }

        _connections.Dispose();
    }
}
