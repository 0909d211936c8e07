using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy;

/// <summary>
/// Idle contexts. EF's own pool closes a connection when its context comes back, and on SQLite opening one again
/// costs more than most reads.
/// </summary>
internal sealed class ContextPool : IDisposable
{
    private readonly Func<DbContext> _create;
    private readonly ConcurrentStack<DbContext> _idle = new();

    public ContextPool(Func<DbContext> create)
    {
        _create = create;
        using var context = create();
        Model = context.Model;
        Kind = StoreKinds.Of(context);
        var interceptors = context.GetService<IDbContextOptions>().FindExtension<CoreOptionsExtension>()?.Interceptors;
        HasSaveHooks =
            interceptors?.OfType<ISaveChangesInterceptor>().Any() == true
            || context
                .GetType()
                .GetMethods()
                .Any(method =>
                    method.Name == nameof(context.SaveChangesAsync) && method.DeclaringType != typeof(DbContext)
                );
    }

    public IModel Model { get; }

    public StoreKind Kind { get; }

    /// <summary>Whether code of the application's runs in a save, and so may change entities that EF tracks.</summary>
    public bool HasSaveHooks { get; }

    /// <summary>A context to <see cref="Return"/> after use, or to dispose if it failed.</summary>
    public DbContext Rent()
    {
        if (_idle.TryPop(out var context))
        {
            return context;
        }

        context = _create();
        try
        {
            if (Kind == StoreKind.Sqlite)
            {
                SqliteTuning.Open(context);
            }

            return context;
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    public void Return(DbContext context) => _idle.Push(context);

    /// <summary>Saves what EF already knows has changed. It would look again twice, which takes a third of the time.</summary>
    public async Task SaveKnownChangesAsync(DbContext context, CancellationToken cancellationToken)
    {
        context.ChangeTracker.AutoDetectChangesEnabled = HasSaveHooks;
        try
        {
            await context.SaveChangesAsync(cancellationToken);
        }
        finally
        {
            context.ChangeTracker.AutoDetectChangesEnabled = true;
        }
    }

    /// <summary>The native connection of a rented context, or null on other stores.</summary>
    public SQLitePCL.sqlite3? SqliteOf(DbContext context) =>
        Kind == StoreKind.Sqlite ? ((SqliteConnection)context.Database.GetDbConnection()).Handle : null;

    public void Dispose()
    {
        while (_idle.TryPop(out var context))
        {
            context.Dispose();
        }
    }
}
