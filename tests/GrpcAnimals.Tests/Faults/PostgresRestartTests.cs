using Xunit.Abstractions;
using static GrpcAnimals.Tests.FaultTests;

namespace GrpcAnimals.Tests;

/// <summary>It runs alone, since it stops the PostgreSQL that all tests share.</summary>
[CollectionDefinition(nameof(PostgresRestartTests), DisableParallelization = true)]
[Collection(nameof(PostgresRestartTests))]
public class PostgresRestartTests(ITestOutputHelper output)
{
    [SkippableFact]
    public async Task The_server_rides_out_restarts_of_postgres()
    {
        var control = Needs.Variable("ANIMALS_TEST_PG_CTL");
        using var scratch = new Scratch(Store.Postgres);
        using var server = await new ServerProcess(scratch).StartAsync();
        var (writers, restarts) = (new Writers(server), Effort.Of(2, 10));

        for (var restart = 0; restart < restarts; restart++)
        {
            await writers.ProgressAsync(100);
            (
                await Shell.RunAsync(
                    ".",
                    ["sh", "-c", $"{control} stop -m {(restart % 2 == 0 ? "immediate" : "fast")}"]
                )
            ).Succeeded();
            try
            {
                await ReadinessAsync(server, 503);
                await server.GetAsync("/animals").ExpectAsync(503, "DATABASE_UNAVAILABLE");
            }
            finally
            {
                (await Shell.RunAsync(".", ["sh", "-c", $"{control} start"])).Succeeded();
                Npgsql.NpgsqlConnection.ClearAllPools();
            }

            await ReadinessAsync(server, 200);
        }

        output.WriteLine($"{restarts} restarts: {await writers.VerifyAsync()}");
        Assert.Equal(["DATABASE_UNAVAILABLE"], writers.Failures.Keys);
    }
}
