using GrpcAnimals.Server.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;

namespace GrpcAnimals.Server.Storage;

internal sealed class PostgresDatabase(string url) : Database
{
    /// <summary>"animals" in ASCII: the advisory lock that a starting replica holds.</summary>
    private const long StartupLock = 0x616E696D616C73;

    private bool _isBehindPooler;

    /// <summary>What the URL says.</summary>
    public NpgsqlConnectionStringBuilder Settings { get; } = PostgresUrl.Read(url, Environment.GetEnvironmentVariable);

    public override string Description =>
        Settings.Host!.Contains(',')
            ? $"postgres://{string.Join(',', Settings.Host.Split(',').Distinct())}/{Name}"
            : $"postgres://{Settings.Host}:{Settings.Port}/{Name}";

    private string Name => Settings.Database ?? Settings.Username ?? Environment.UserName;

    /// <summary>For start-up and copies: outside the pool, and with no time limit.</summary>
    private string Patient =>
        new NpgsqlConnectionStringBuilder(Settings.ConnectionString)
        {
            Pooling = false,
            CommandTimeout = 0,
        }.ConnectionString;

    /// <summary>A pooler may give each transaction another session, so there nothing is kept in one.</summary>
    public string ForCalls
    {
        get
        {
            var calls = new NpgsqlConnectionStringBuilder(Settings.ConnectionString);
            if (!_isBehindPooler)
            {
                // The URL's own options come last, and so can set another timeout.
                calls.Options = $"-c lock_timeout=3s {calls.Options}".TrimEnd();
                calls.MaxAutoPrepare = calls.ShouldSerialize("Max Auto Prepare") ? calls.MaxAutoPrepare : 200;
            }

            // No call leaves anything in its session, and the reset is seven statements before each.
            calls.NoResetOnClose = true;

            // Room for a page of a hundred, so that it takes one read.
            calls.ReadBufferSize = 32 * 1024;
            return calls.ConnectionString;
        }
    }

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services
            .AddProtoHierarchy<PostgresContext>(options => AnimalsContext.WithChanges(options.UseNpgsql(ForCalls)))
            .UsePostgresShortcuts();

    public override AnimalsContext CreateContext(IServiceProvider services)
    {
        var context = services.GetRequiredService<IDbContextFactory<PostgresContext>>().CreateDbContext();
        context.Database.SetConnectionString(Patient);
        return context;
    }

    protected override async Task InspectAsync(CancellationToken cancellationToken)
    {
        await using var connection = new NpgsqlConnection(Patient);
        await connection.OpenAsync(cancellationToken);
        await using var command = new NpgsqlCommand(
            "SELECT pg_backend_pid(), current_setting('server_encoding')",
            connection
        );
        await using var row = await command.ExecuteReaderAsync(cancellationToken);
        await row.ReadAsync(cancellationToken);
        if (row.GetString(1) is not "UTF8" and var encoding)
        {
            throw new StartupException($"Cannot open {Description}: its encoding is {encoding}, and it must be UTF8.");
        }

        // A pooler greets its client with a process id that it has made up.
        _isBehindPooler = row.GetInt32(0) != connection.ProcessID;
    }

    /// <summary>
    /// The lock is a transaction's, on a connection of its own, so it ends with that even behind a pooler. Those who
    /// wait hold no transaction meanwhile, or they could take every place in the pool.
    /// </summary>
    protected override async Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        var connection = new NpgsqlConnection(Patient);
        try
        {
            await connection.OpenAsync(cancellationToken);
            await using var take = new NpgsqlCommand(
                $"BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0; SELECT pg_try_advisory_xact_lock({StartupLock})",
                connection
            );
            await using var giveUp = new NpgsqlCommand("ROLLBACK", connection);
            while (await take.ExecuteScalarAsync(cancellationToken) is not true)
            {
                await giveUp.ExecuteNonQueryAsync(cancellationToken);
                await Task.Delay(100, cancellationToken);
            }

            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }
}
