using GrpcAnimals.Server.Hosting;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Server.Storage;

internal sealed class SqliteDatabase(string path) : Database
{
    public string FullPath { get; } = Path.GetFullPath(path);

    public override string Description => FullPath;

    /// <summary>The library keeps its own connections open. A write waits up to 3 seconds for another program's lock.</summary>
    public string ConnectionString =>
        new SqliteConnectionStringBuilder
        {
            DataSource = FullPath,
            Pooling = false,
            DefaultTimeout = 3,
        }.ToString();

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services
            .AddProtoHierarchy<SqliteContext>(options =>
                AnimalsContext.WithChanges(options.UseSqlite(ConnectionString))
            )
            .UseSqliteShortcuts();

    public override AnimalsContext CreateContext(IServiceProvider services) =>
        services.GetRequiredService<IDbContextFactory<SqliteContext>>().CreateDbContext();

    /// <summary>Makes the file, if there is none, no more readable than the data that will be put into it was.</summary>
    public void CreateLike(Database source)
    {
        if (OperatingSystem.IsWindows() || Path.Exists(FullPath) || !Directory.Exists(Path.GetDirectoryName(FullPath)))
        {
            return;
        }

        const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var mode = source is SqliteDatabase file ? File.GetUnixFileMode(file.FullPath) | Owner : Owner;
        File.Open(
                FullPath,
                new FileStreamOptions
                {
                    Mode = FileMode.CreateNew,
                    Access = FileAccess.Write,
                    UnixCreateMode = mode,
                }
            )
            .Dispose();
    }

    /// <summary>Takes a file lock, which the system releases even if the server is killed.</summary>
    protected override async Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        if (!Directory.Exists(Path.GetDirectoryName(FullPath)) || Directory.Exists(FullPath))
        {
            throw new StartupException($"Cannot open {FullPath}: it must be a file in a folder that exists.");
        }

        await context.Database.OpenConnectionAsync(cancellationToken);
        var lockPath = FullPath + "-lock";
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (attempt < 600 && File.Exists(lockPath))
            {
                await Task.Delay(100, cancellationToken);
            }
        }
    }

    protected override async Task BeforeMigratingAsync(
        DbContext context,
        bool isNew,
        CancellationToken cancellationToken
    )
    {
        if (isNew)
        {
            var tables = context.Database.SqlQuery<string>(
                $"SELECT name AS Value FROM sqlite_schema WHERE name NOT GLOB '__EF*' AND name NOT GLOB 'sqlite_*'"
            );
            if (await tables.AnyAsync(cancellationToken))
            {
                throw new StartupException($"Cannot open {FullPath}: it is another program's database.");
            }
        }

        // EF's lock is a row, which outlives a server that is killed while it migrates and would block every start.
        await context.Database.ExecuteSqlRawAsync(
            "PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock",
            cancellationToken
        );
    }
}
