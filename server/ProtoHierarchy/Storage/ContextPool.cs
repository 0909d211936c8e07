using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy;

/// <summary>
/// Idle contexts. EF's own pool closes a connection when its context comes back, and on SQLite opening one again
/// costs more than most reads.
/// </summary>
internal sealed class ContextPool : IDisposable
{
    private readonly Func<DbContext> _create;
    private readonly ConcurrentQueue<DbContext> _idle = new();

    public ContextPool(Func<DbContext> create)
    {
        _create = create;
        using var context = create();
        Model = context.Model;
        Kind = StoreKinds.Of(context);
    }

    public IModel Model { get; }

    public StoreKind Kind { get; }

    /// <summary>A context to <see cref="Return"/> after use, or to dispose if it failed.</summary>
    public DbContext Rent()
    {
        if (_idle.TryDequeue(out var context))
        {
            return context;
        }

        context = _create();
        try
        {
            if (Kind == StoreKind.Sqlite)
            {
                context.Database.OpenConnection();
                context.Database.ExecuteSqlRaw("PRAGMA synchronous = FULL");
            }

            return context;
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    public void Return(DbContext context) => _idle.Enqueue(context);

    /// <summary>The native connection of a rented context, or null on other stores.</summary>
    public SQLitePCL.sqlite3? SqliteOf(DbContext context) =>
        Kind == StoreKind.Sqlite ? ((SqliteConnection)context.Database.GetDbConnection()).Handle : null;

    public void Dispose()
    {
        while (_idle.TryDequeue(out var context))
        {
            context.Dispose();
        }
    }
}
