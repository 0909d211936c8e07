using System.Web;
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

    /// <summary>The libpq parameters that Npgsql has another name for.</summary>
    private static readonly Dictionary<string, string> s_npgsqlNames = new()
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["channel_binding"] = "Channel Binding",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
    };

    public NpgsqlConnectionStringBuilder Settings { get; } = SettingsOf(url);

    public override string Description => $"postgres://{Settings.Host}:{Settings.Port}/{Settings.Database}";

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services
            .AddProtoHierarchy<PostgresContext>(options => options.UseNpgsql(Settings.ConnectionString))
            .UsePostgresShortcuts();

    public override AnimalsContext CreateContext(IServiceProvider services) =>
        services.GetRequiredService<IDbContextFactory<PostgresContext>>().CreateDbContext();

    /// <summary>Uses a connection outside the pool, so that the lock ends with the context and no timeout applies.</summary>
    protected override async Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        var database = context.Database;
        database.SetConnectionString(
            new NpgsqlConnectionStringBuilder(Settings.ConnectionString)
            {
                Pooling = false,
                CommandTimeout = 0,
            }.ConnectionString
        );
        await database.OpenConnectionAsync(cancellationToken);
        var encoding = ((NpgsqlConnection)database.GetDbConnection()).PostgresParameters["server_encoding"];
        if (encoding != "UTF8")
        {
            throw new StartupException($"Cannot open {Description}: its encoding is {encoding}, and it must be UTF8.");
        }

        await database.ExecuteSqlRawAsync("SET lock_timeout = 0", cancellationToken);
        await database.ExecuteSqlAsync($"SELECT pg_advisory_lock({StartupLock})", cancellationToken);
        return null;
    }

    private static NpgsqlConnectionStringBuilder SettingsOf(string url)
    {
        if (
            !Uri.TryCreate(url, UriKind.Absolute, out var uri)
            || uri.Fragment.Length > 0
            || uri.AbsolutePath.Contains('@')
        )
        {
            throw new StartupException(
                "--database is not a valid URL. Write postgres://user:password@host:5432/name, and percent-encode the password."
            );
        }

        var login = uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost.Length > 0 ? uri.IdnHost : "localhost",
            Port = uri.Port > 0 ? uri.Port : 5432,
            Database = Uri.UnescapeDataString(uri.AbsolutePath.TrimStart('/')),
            Username = login[0].Length > 0 ? login[0] : null,
            Password = login.ElementAtOrDefault(1),
            Timeout = 5,
            Options = "-c lock_timeout=3s",
            MaxAutoPrepare = 200,
            NoResetOnClose = true,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        var parameters = HttpUtility.ParseQueryString(uri.Query);
        foreach (var name in parameters.AllKeys.OfType<string>())
        {
            try
            {
                settings[s_npgsqlNames.GetValueOrDefault(name, name)] =
                    name == "sslmode" ? parameters[name]?.Replace("-", "") : parameters[name];
            }
            catch (ArgumentException)
            {
                throw new StartupException(
                    $"--database has the parameter {name}, which is unknown or has a wrong value."
                );
            }
        }

        return settings;
    }
}
