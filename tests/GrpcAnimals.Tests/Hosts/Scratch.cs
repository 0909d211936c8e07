extern alias server;

using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using MySqlConnector;
using Npgsql;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

/// <summary>A folder and an empty database of one test's own.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly string _name = $"animals_test_{Guid.NewGuid():N}";

    public Scratch(Store store = Store.Sqlite)
    {
        Store = store;
        if (IsOnServer)
        {
            Administer($"CREATE DATABASE {_name}{(store.IsPostgres() ? " TEMPLATE template0" : "")}");
        }

        Folder = TemporaryFolders.Create();
    }

    public Store Store { get; }

    public string Folder { get; }

    /// <summary>Without it, each query of an application on <see cref="Store.Postgres"/> has a new session.</summary>
    public bool PoolsConnections { get; init; } = true;

    /// <summary>The value of <c>--database</c>.</summary>
    public string Setting =>
        Store.IsSqlite() ? PathOf("animals.db")
        : Store.IsMemory() ? "memory"
        : new UriBuilder(Server) { Path = _name }.ToString();

    private bool IsOnServer => !Store.IsSqlite() && !Store.IsMemory();

    private static string MariaDb => Needs.Variable("ANIMALS_TEST_MARIADB");

    private static string Server => Needs.Variable("ANIMALS_TEST_POSTGRES");

    public string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>The tests use more kinds of context in one process than EF thinks an application should.</summary>
    public static void AllowManyKinds(DbContextOptionsBuilder options) =>
        options.ConfigureWarnings(warnings => warnings.Ignore(CoreEventId.ManyServiceProvidersCreatedWarning));

    /// <summary>As an application would: connections to the SQL servers are pooled, and as a guest they retry.</summary>
    public DbContextOptionsBuilder Configure(DbContextOptionsBuilder options)
    {
        AllowManyKinds(options);
        return Store switch
        {
            Store.Sqlite or Store.GuestSqlite => options.UseSqlite(
                new SqliteConnectionStringBuilder { DataSource = Setting, Pooling = false }.ToString()
            ),
            Store.Memory or Store.GuestMemory => options.UseInMemoryDatabase(_name),
            Store.Postgres => options.UseNpgsql(PoolsConnections ? Pooled(Setting) : Unpooled(Setting)),
            Store.GuestPostgres => options.UseNpgsql(Pooled(Setting), npgsql => npgsql.EnableRetryOnFailure()),
            _ => options.UseMySql($"{MariaDb};Database={_name}", new MariaDbServerVersion("10.11"), mariaDb =>
                mariaDb.EnableRetryOnFailure().EnablePrimitiveCollectionsSupport()
            ),
        };
    }

    /// <summary>A context with no model, to look at the database from outside the server.</summary>
    public DbContext Open() => new(Configure(new()).Options);

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        if (Store.IsPostgres())
        {
            Administer($"DROP DATABASE {_name} WITH (FORCE)");
        }
        else if (Store == Store.GuestMariaDb)
        {
            using var pooled = new MySqlConnection(Open().Database.GetConnectionString());
            MySqlConnection.ClearPool(pooled);
            Administer($"DROP DATABASE {_name}");
        }
    }

    private static string Pooled(string url) =>
        new NpgsqlConnectionStringBuilder(Unpooled(url)) { Pooling = true, NoResetOnClose = false }.ToString();

    private static string Unpooled(string url) =>
        new NpgsqlConnectionStringBuilder(new PostgresDatabase(url).Settings.ConnectionString)
        {
            Pooling = false,
            Options = null,

            // The server's five seconds would make every test a timed one.
            Timeout = 60,
        }.ToString();

    private void Administer(string statement)
    {
        using DbConnection connection = Store.IsPostgres()
            ? new NpgsqlConnection(Pooled(Server))
            : new MySqlConnection(MariaDb);
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = statement;
        command.ExecuteNonQuery();
    }
}
