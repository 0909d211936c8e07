using GrpcAnimals.Server.Storage;
using Npgsql;

namespace GrpcAnimals.Benchmarks;

/// <summary>Databases on the server that ANIMALS_TEST_POSTGRES names.</summary>
internal static class Postgres
{
    private static string Server =>
        Environment.GetEnvironmentVariable("ANIMALS_TEST_POSTGRES")
        ?? throw new InvalidOperationException("Run it through .ci/with-postgres.");

    public static string UrlOf(string name) => new UriBuilder(Server) { Path = $"benchmark_{name}" }.ToString();

    public static async Task<string> CreateAsync(string name, string options = "")
    {
        await AdministerAsync(Server, $"CREATE DATABASE \"benchmark_{name}\" {options}");
        return UrlOf(name);
    }

    public static async Task AdministerAsync(string url, string statement)
    {
        await using var connection = new NpgsqlConnection(
            new PostgresDatabase(url).Settings.ConnectionString + ";Pooling=false"
        );
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(statement, connection);
        await command.ExecuteNonQueryAsync();
    }
}
