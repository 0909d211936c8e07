using Microsoft.EntityFrameworkCore.Infrastructure;
using ProtoHierarchy.Changes.Setup;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy;

/// <summary>
/// Turns watches and revisions on. Each adds a table to the model, so add a migration. Call them after the provider is
/// chosen, wherever the context's options are made: a save with other options is not recorded.
/// </summary>
public static class ProtoHierarchyChanges
{
    /// <summary>Logs the keys of the rows that each save changes, for a week, so that callers can watch.</summary>
    public static DbContextOptionsBuilder UseChangeLog(this DbContextOptionsBuilder options) =>
        Change(options, chosen => chosen with { LogsChanges = true });

    /// <summary>Keeps who changed each row of a hierarchy, and its values before and after, until the row is removed for good.</summary>
    /// <typeparam name="TEntity">The base entity class.</typeparam>
    public static DbContextOptionsBuilder UseRevisions<TEntity>(this DbContextOptionsBuilder options)
        where TEntity : class =>
        Change(options, chosen => chosen with { Revised = new HashSet<Type>(chosen.Revised) { typeof(TEntity) } });

    private static DbContextOptionsBuilder Change(
        DbContextOptionsBuilder options,
        Func<ChangeOptions, ChangeOptions> change
    )
    {
        if (Providers.ExtensionIn(options.Options) is null)
        {
            throw new InvalidOperationException("Call UseChangeLog and UseRevisions after UseSqlite or UseNpgsql.");
        }

        ((IDbContextOptionsBuilderInfrastructure)options).AddOrUpdateExtension(
            change(options.Options.FindExtension<ChangeOptions>() ?? new())
        );
        return options;
    }
}
