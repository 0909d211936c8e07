using GrpcAnimals.Server.Storage;
using Npgsql;

namespace GrpcAnimals.Benchmarks;

/// <summary>Databases on the server that ANIMALS_TEST_POSTGRES names.</summary>
internal static class Postgres
{
    private static string Server =>
        Environment.GetEnvironmentVariable("ANIMALS_TEST_POSTGRES")
        ?? throw new InvalidOperationException("Run it through .ci/with-postgres.");

    public static string UrlOf(string name) => new UriBuilder(Server) { Path = NameOf(name) }.ToString();

    public static async Task<string> CreateAsync(string name, string options = "")
    {
        await AdministerAsync(Server, $"CREATE DATABASE \"{NameOf(name)}\" {options}");
        return UrlOf(name);
    }

    public static async Task ReplaceAsync(string name, string template)
    {
        await AdministerAsync(Server, $"DROP DATABASE IF EXISTS \"{NameOf(name)}\" WITH (FORCE)");
        await CreateAsync(name, $"TEMPLATE \"{NameOf(template)}\"");
    }

    public static NpgsqlConnection ConnectionTo(string url) =>
        new(new PostgresDatabase(url).Settings.ConnectionString + ";Pooling=false");

    public static async Task AdministerAsync(string url, string statement)
    {
        await using var connection = ConnectionTo(url);
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(statement, connection);
        await command.ExecuteNonQueryAsync();
    }

    private static string NameOf(string name) => $"benchmark_{name}";
}
