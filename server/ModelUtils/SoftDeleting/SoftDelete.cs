using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace ModelUtils;

/// <summary>The explicit operations on entities configured with <c>HasSoftDelete</c>.</summary>
public static class SoftDelete
{
    /// <summary>The name of the query filter that hides deleted rows.</summary>
    public const string FilterName = "SoftDelete";

    private static readonly string[] s_filterNames = [FilterName];
    private static readonly ConditionalWeakTable<object, DbContext> s_purged = [];

    /// <summary>The property that marks a row of this type as deleted, or null if it has no soft delete.</summary>
    public static IProperty? FindDeleteTime(this IEntityType type) => RowStamps.Of(type).Deleted;

    /// <summary>Returns deleted rows too. Other query filters still apply.</summary>
    public static IQueryable<T> IncludeDeleted<T>(this IQueryable<T> query)
        where T : class => query.IgnoreQueryFilters(s_filterNames);

    /// <summary>Makes the next save bring a deleted row back.</summary>
    public static void Restore(this DbContext context, object entity)
    {
        var entry = context.Entry(entity);
        if (entry.State == EntityState.Detached)
        {
            entry.State = EntityState.Unchanged;
        }

        entry.Property(DeleteTimeOf(entry.Metadata)).CurrentValue = null;
    }

    /// <summary>Makes the next save remove a row for good.</summary>
    public static void Purge(this DbContext context, object entity)
    {
        context.Remove(entity);
        s_purged.AddOrUpdate(entity, context);
    }

    /// <summary>
    /// Marks every match as deleted in one UPDATE, moves its modified time and etag, and returns how many there
    /// were. InMemory has no such statement, so there it removes the rows and saves the context.
    /// </summary>
    public static async Task<int> RemoveAllAsync<T>(
        this DbContext context,
        IQueryable<T> query,
        CancellationToken cancellationToken = default
    )
        where T : class
    {
        var type = context.Set<T>().EntityType;
        var deleted = DeleteTimeOf(type);
        var live = query.Where(row => EF.Property<DateTime?>(row, deleted.Name) == null);
        if (!context.Database.IsRelational())
        {
            var rows = await live.AsTracking().ToListAsync(cancellationToken);
            context.RemoveRange(rows);
            await context.SaveChangesAsync(cancellationToken);
            return rows.Count;
        }

        var stamps = RowStamps.Of(type);
        var now = ModelUtilsExtension.Now(context);
        return await live.ExecuteUpdateAsync(
            setters =>
            {
                Set<T, DateTime?>(setters, deleted, now);
                Set(setters, stamps.Modified, now);
                Set(setters, stamps.Etag, RowStamps.NewEtag());
            },
            cancellationToken
        );
    }

    internal static bool IsPurged(EntityEntry entry) =>
        s_purged.TryGetValue(entry.Entity, out var context) && context == entry.Context;

    private static IProperty DeleteTimeOf(IEntityType type) =>
        type.FindDeleteTime()
        ?? throw new InvalidOperationException($"{type.ShortName()} has no soft delete. Configure HasSoftDelete.");

    private static void Set<T, TValue>(UpdateSettersBuilder<T> setters, IProperty? property, TValue value)
    {
        if (property is not null)
        {
            var row = Expression.Parameter(typeof(T), "row");
            var target = Expression.Lambda<Func<T, TValue>>(Expression.Property(row, property.PropertyInfo!), row);
            setters.SetProperty(target, value);
        }
    }
}
