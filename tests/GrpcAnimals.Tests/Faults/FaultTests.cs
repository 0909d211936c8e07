using Xunit.Abstractions;

namespace GrpcAnimals.Tests;

/// <summary>Real processes under faults.</summary>
public class FaultTests(ITestOutputHelper output)
{
    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Kills_lose_no_acknowledged_write_and_leave_no_duplicate_or_part_of_a_batch(Store store)
    {
        using var scratch = new Scratch(store);
        using var server = await new ServerProcess(scratch).StartAsync();
        var (writers, random, kills) = (new Writers(server), new Random(1), Effort.Of(2, 100));

        for (var kill = 0; kill < kills; kill++)
        {
            await writers.ProgressAsync(random.Next(1, 200));
            server.Kill();
            await server.StartAsync();
        }

        output.WriteLine($"{kills} kills: {await writers.VerifyAsync()}");
        Assert.Equal(["no answer"], writers.Failures.Keys);
    }

    [SkippableFact]
    public async Task Two_replicas_lose_no_update_and_share_request_ids_and_tokens()
    {
        using var scratch = new Scratch(Store.Postgres);
        using ServerProcess first = new(scratch),
            second = new(scratch);
        var replicas = await Task.WhenAll(first.StartAsync(), second.StartAsync());
        await first.CreateAsync("""{"class":"Dog","name":"0"}""");
        var (rounds, conflicts) = (Effort.Of(5, 100), 0);

        await Task.WhenAll(
            Enumerable
                .Range(0, 16)
                .Select(async client =>
                {
                    for (var done = 0; done < rounds; )
                    {
                        var read = await replicas[client % 2].GetAsync("/animals/1");
                        var written = await replicas[done % 2]
                            .PatchAsync(
                                "/animals/1",
                                $$"""{"name":"{{int.Parse(read["name"]!, null) + 1}}","etag":"{{read["etag"]}}"}"""
                            );
                        Assert.True(written.Status is 200 or 409, written.Text);
                        _ = written.Status == 200 ? ++done : Interlocked.Increment(ref conflicts);
                    }
                })
        );
        for (var round = 0; round < 4 * rounds; round++)
        {
            var twins = await Task.WhenAll(
                replicas.Select(replica => replica.CreateAsync("""{"class":"Bird"}""", $"/animals?requestId={round}"))
            );
            Assert.Equal(twins[0].Text, twins[1].Text);
        }

        var page = await first.GetAsync("/animals?pageSize=1&showTotalSize=true");
        Assert.Equal(($"{16 * rounds}", $"{(4 * rounds) + 1}"), (page.Each("name")[0], page["totalSize"]));
        Assert.Equal(
            ["Bird"],
            (await second.GetAsync($"/animals?pageSize=1&pageToken={page["nextPageToken"]}")).Each("class")
        );
        output.WriteLine($"{16 * rounds} increments, {conflicts} conflicts, {4 * rounds} request ids sent to both");
    }

    [SkippableFact]
    public async Task The_server_rides_out_a_sqlite_database_with_no_room()
    {
        var prlimit = Needs.Program("prlimit");
        using var scratch = new Scratch();

        // With this signal ignored, a write past the limit on file size fails as it would on a full disk.
        using var server = await new ServerProcess(scratch)
        {
            Launcher = ["sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"],
        }.StartAsync();
        var (writers, times) = (new Writers(server), Effort.Of(1, 10));
        async Task LimitAsync(string bytes) =>
            (await Shell.RunAsync(".", [prlimit, $"--pid={server.Id}", $"--fsize={bytes}:"])).Succeeded();

        for (var time = 0; time < times; time++)
        {
            await writers.ProgressAsync(100);
            await LimitAsync($"{new FileInfo(scratch.Setting).Length}");
            await ReadinessAsync(server, 503);
            await server.GetAsync("/animals").ExpectAsync(200);
            await LimitAsync("unlimited");
            await ReadinessAsync(server, 200);
        }

        output.WriteLine($"full {times} times: {await writers.VerifyAsync()}");
        Assert.Equal(["DATABASE_UNAVAILABLE"], writers.Failures.Keys);
    }

    [Fact]
    public async Task An_import_that_a_kill_cut_off_leaves_each_row_once_when_run_again()
    {
        using var scratch = new Scratch();
        using var server = await new ServerProcess(scratch).StartAsync();
        var names = Enumerable.Range(0, 20_000).Select(index => $"n{index}").ToList();
        await File.WriteAllLinesAsync(scratch.PathOf("dogs.csv"), ["name", .. names]);
        Task<Ended> ImportAsync() =>
            Shell.RunAsync(
                scratch.Folder,
                Shell.Built("animals", "import", "dogs.csv", "--class", "dog"),
                ("ANIMALS_SERVER", $"{server.Grpc}")
            );

        var cutOff = ImportAsync();
        await Eventually.TrueAsync(async () =>
            cutOff.IsCompleted || (await server.GetAsync("/animals/1001")).Status == 200
        );
        server.Kill();
        (await cutOff).Failed("Run the same command again");
        await server.StartAsync();

        Assert.Contains("came with an earlier run", (await ImportAsync()).Succeeded().Out);
        Assert.Equal<string?>(names, await server.PageThroughAsync("/animals?pageSize=1000", "name"));
    }

    internal static Task ReadinessAsync(RestHost server, int status) =>
        Eventually.TrueAsync(async () => (await server.GetAsync("/readyz")).Status == status);
}
