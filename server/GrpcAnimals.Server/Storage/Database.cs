using System.Data.Common;
using System.Net.Sockets;
using GrpcAnimals.Server.Entities;
using GrpcAnimals.Server.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Storage;

/// <summary>Where the data lives, as <c>--database</c> says.</summary>
internal abstract class Database
{
    /// <summary>What to tell the user. It never holds a password.</summary>
    public abstract string Description { get; }

    public static Database Parse(string setting) =>
        setting switch
        {
            "memory" or ":memory:" => new MemoryDatabase(),
            _ when setting.Split("://")[0].ToUpperInvariant() is "POSTGRES" or "POSTGRESQL"
                    && setting.Contains("://") => new PostgresDatabase(setting),
            _ when string.IsNullOrWhiteSpace(setting)
                    || setting.Contains("://")
                    || setting.Contains("password=", StringComparison.OrdinalIgnoreCase) => throw new StartupException(
                "A database must be a file's path, memory, or a postgres:// URL."
            ),
            _ => new SqliteDatabase(setting),
        };

    /// <summary>Whether a fault is that of a database, a disk or a network, and so worth a line but no stack trace.</summary>
    public static bool IsOutOfOurHands(Exception error) =>
        error is DbException or IOException or UnauthorizedAccessException or SocketException
        || error.InnerException is DbException;

    /// <summary>Learns what <see cref="Register"/> needs to know of the database.</summary>
    public async Task ConnectAsync(CancellationToken cancellationToken)
    {
        try
        {
            await InspectAsync(cancellationToken);
        }
        catch (Exception error) when (IsOutOfOurHands(error) || error is ArgumentException or NotSupportedException)
        {
            throw CannotOpen(error);
        }
    }

    public abstract HierarchyBuilder Register(IServiceCollection services);

    public abstract AnimalsContext CreateContext(IServiceProvider services);

    /// <summary>Brings the schema up to date, and adds the sample animals if asked and there are none.</summary>
    public async Task PrepareAsync(IServiceProvider services, bool sampleData, CancellationToken cancellationToken)
    {
        try
        {
            await using var context = CreateContext(services);
            await using var exclusive = await OpenExclusivelyAsync(context, cancellationToken);
            if (context.Database.IsRelational())
            {
                await MigrateAsync(context, cancellationToken);
            }

            if (
                sampleData
                && !await context.Animals.IgnoreQueryFilters().AnyAsync(cancellationToken)
                && !await context.Shelters.AnyAsync(cancellationToken)
            )
            {
                context.AddRange(new Bird { Age = 3, Wing = "big" }, new Dog { Age = 8, Tail = "long" });
                await context.SaveChangesAsync(cancellationToken);
            }
        }
        catch (Exception error) when (IsOutOfOurHands(error))
        {
            throw CannotOpen(error);
        }
    }

    /// <summary>Refuses a database whose tables are not those of this version, and changes nothing.</summary>
    public async Task RequireCurrentAsync(DbContext context, CancellationToken cancellationToken)
    {
        var (applied, known) = await CountMigrationsAsync(context, cancellationToken);
        if (applied < known)
        {
            throw new StartupException(
                applied == 0
                    ? $"{Description} is not a database of animals-server."
                    : $"{Description} is from an older version. Start this one on it once, which upgrades it."
            );
        }
    }

    protected virtual Task InspectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Keeps other servers from preparing the same database, until the result and the context are disposed.</summary>
    protected abstract Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    );

    /// <summary>Runs once the database is known to be ours and not from a newer version.</summary>
    protected virtual Task BeforeMigratingAsync(DbContext context, bool isNew, CancellationToken cancellationToken) =>
        Task.CompletedTask;

    private StartupException CannotOpen(Exception error) =>
        new($"Cannot open {Description}: {error.GetBaseException().Message}");

    private async Task<(int Applied, int Known)> CountMigrationsAsync(
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        var known = context.Database.GetMigrations().ToList();
        var applied = (await context.Database.GetAppliedMigrationsAsync(cancellationToken)).ToList();
        if (applied.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new StartupException(
                $"Cannot open {Description}: a newer version wrote it (migration {unknown}). Upgrade animals-server."
            );
        }

        return (applied.Count, known.Count);
    }

    private async Task MigrateAsync(DbContext context, CancellationToken cancellationToken)
    {
        var (applied, known) = await CountMigrationsAsync(context, cancellationToken);
        await BeforeMigratingAsync(context, isNew: applied == 0, cancellationToken);
        if (applied < known)
        {
            await context.Database.MigrateAsync(cancellationToken);
        }
    }
}
