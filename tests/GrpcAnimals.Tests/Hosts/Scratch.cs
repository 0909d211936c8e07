extern alias server;

using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Npgsql;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

/// <summary>A folder and an empty database of one test's own.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly string _name = $"animals_test_{Guid.NewGuid():N}";
    private readonly Store _store;

    public Scratch(Store store = Store.Sqlite)
    {
        _store = store;
        if (store == Store.Postgres)
        {
            Administer($"CREATE DATABASE {_name} TEMPLATE template0");
        }

        Folder = Directory.CreateTempSubdirectory("animals-test-").FullName;
    }

    public string Folder { get; }

    /// <summary>The value of <c>--database</c>.</summary>
    public string Setting =>
        _store switch
        {
            Store.Sqlite => PathOf("animals.db"),
            Store.Memory => "memory",
            _ => new UriBuilder(Server) { Path = _name }.ToString(),
        };

    private static string Server => Needs.Variable("ANIMALS_TEST_POSTGRES");

    public string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>The tests use more kinds of context in one process than EF thinks an application should.</summary>
    public static void AllowManyKinds(DbContextOptionsBuilder options) =>
        options.ConfigureWarnings(warnings => warnings.Ignore(CoreEventId.ManyServiceProvidersCreatedWarning));

    public DbContextOptionsBuilder Configure(DbContextOptionsBuilder options)
    {
        AllowManyKinds(options);
        return _store switch
        {
            Store.Sqlite => options.UseSqlite(
                new SqliteConnectionStringBuilder { DataSource = Setting, Pooling = false }.ToString()
            ),
            Store.Memory => options.UseInMemoryDatabase(_name),
            _ => options.UseNpgsql(Unpooled(Setting)),
        };
    }

    /// <summary>A context with no model, to look at the database from outside the server.</summary>
    public DbContext Open() => new(Configure(new()).Options);

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        if (_store == Store.Postgres)
        {
            Administer($"DROP DATABASE {_name} WITH (FORCE)");
        }
    }

    private static string Unpooled(string url) =>
        new NpgsqlConnectionStringBuilder(new PostgresDatabase(url).Settings.ConnectionString)
        {
            Pooling = false,
            Options = null,
        }.ToString();

    private static void Administer(string statement)
    {
        using var connection = new NpgsqlConnection(Unpooled(Server));
        connection.Open();
        using var command = new NpgsqlCommand(statement, connection);
        command.ExecuteNonQuery();
    }
}
