using System.Diagnostics;
using System.Runtime.InteropServices;

namespace GrpcAnimals.Benchmarks;

/// <summary>What every run needs: published builds, seeded databases, servers and load. It stops all that it starts.</summary>
internal sealed class Bench(double seconds, int rounds, CancellationToken cancellationToken) : IDisposable
{
    private readonly List<Process> _processes = [];

    /// <summary>In the checkout, since the temporary folder may be in memory, where a sync costs nothing.</summary>
    public string Folder { get; } = Directory.CreateDirectory($"artifacts/benchmark-{Environment.ProcessId}").FullName;

    public static async Task<Bench> PrepareAsync(
        double seconds,
        int rounds,
        CancellationToken cancellationToken,
        bool publishes = true
    )
    {
        var bench = new Bench(seconds, rounds, cancellationToken);
        foreach (
            var project in publishes ? ["server/GrpcAnimals.Server", "client/GrpcAnimals.Cli"] : Array.Empty<string>()
        )
        {
            await bench.RunAsync(
                "dotnet",
                "publish",
                project,
                "-r",
                RuntimeInformation.RuntimeIdentifier,
                "--no-self-contained",
                "--disable-build-servers",
                "-o",
                $"{bench.Folder}/{Path.GetFileName(project)}"
            );
        }

        return bench;
    }

    public static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);

    public Task<Contender> StartAsync(string name, string database, string? firstPath = null, bool logsSql = false)
    {
        var contender = new Contender(name);
        var (server, self) = ($"{Folder}/GrpcAnimals.Server/animals-server", typeof(Bench).Assembly.Location);
        string[] rival = [self, "serve", name, database, $"{contender.HttpPort}", $"{contender.GrpcPort}"];
        var process = Start(
            name switch
            {
                Unrecorded.Name => ["dotnet", "exec", "--runtimeconfig", $"{server}.runtimeconfig.json", .. rival],
                "ours" =>
                [
                    .. logsSql
                        ? ["env", "Logging__LogLevel__Microsoft.EntityFrameworkCore.Database.Command=Information"]
                        : Array.Empty<string>(),
                    "dotnet",
                    $"{server}.dll",
                    "--database",
                    database,
                    "--http-port",
                    $"{contender.HttpPort}",
                    "--grpc-port",
                    $"{contender.GrpcPort}",
                ],
                _ => ["dotnet", .. rival],
            }
        );
        return contender.StartAsync(
            process,
            firstPath ?? (name == "OData" ? "/Animals(1)" : "/animals/1"),
            cancellationToken
        );
    }

    /// <summary>Fills a new database through <c>animals import</c>, and gives that command's time and peak memory.</summary>
    public async Task<(TimeSpan Time, double Megabytes)> SeedAsync(string database, int count)
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, count)
            .Select(_ =>
                (random.Next(2) == 0 ? "Bird,big," : "Dog,,long") + $",Name {random.Next(count)},{random.Next(20)}"
            );
        await File.WriteAllLinesAsync(
            $"{Folder}/seed.csv",
            rows.Prepend("class,wing,tail,name,age"),
            cancellationToken
        );

        using var server = await StartAsync("ours", database, "/healthz");
        var (clock, peak) = (Stopwatch.StartNew(), 0.0);
        var import = Start([
            "dotnet",
            $"{Folder}/GrpcAnimals.Cli/animals.dll",
            "import",
            $"{Folder}/seed.csv",
            "--server",
            $"127.0.0.1:{server.GrpcPort}",
        ]);
        while (!import.WaitForExit(20))
        {
            try
            {
                peak = Math.Max(peak, Contender.PeakOf(import));
            }
            catch (InvalidOperationException)
            {
                // It ended just now.
            }
        }

        return import.ExitCode == 0 ? (clock.Elapsed, peak) : throw new InvalidOperationException("The import failed.");
    }

    /// <summary>Warms the servers up, then measures them in turn, in short rounds, since a shared machine changes its speed within seconds.</summary>
    public async Task<Rounds[]> MeasureAsync(
        Work work,
        List<(Contender Server, int Animals)> entries,
        bool onPostgres = false,
        Func<Contender, Task>? afterWarmUp = null
    )
    {
        foreach (var (server, animals) in entries)
        {
            await this.WarmUpAsync(server, work, animals, onPostgres);
            await (afterWarmUp?.Invoke(server) ?? Task.CompletedTask);
        }

        // A server that has waited for the others is slow for a moment, which would favour the last of them.
        foreach (var (server, animals) in entries)
        {
            await this.LoadAsync(server, work, animals, seconds: 1);
        }

        // A batch takes up to seconds, and so can a write that polls SQLite's lock. They have longer rounds, and fewer.
        var stretch = work.Rows > 1 || (work.Writes && !onPostgres) ? 3 : 1;
        var (count, length) = ((rounds + stretch - 1) / stretch, stretch * seconds);
        var results = entries.Select(_ => new Rounds()).ToArray();
        for (var round = 0; round < count; round++)
        {
            // What one leaves the disk to do must not always fall on the same other.
            foreach (var (index, (server, animals)) in entries.Index().Shuffle())
            {
                results[index].Add(await this.LoadAsync(server, work, animals, length));
            }
        }

        return results;
    }

    public void Dispose()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        Directory.Delete(Folder, recursive: true);
    }

    private Process Start(string[] command)
    {
        _processes.Add(
            Process.Start(new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true })!
        );
        return _processes[^1];
    }

    public async Task<string> RunAsync(params string[] command)
    {
        var process = Start(command);
        var output = await process.StandardOutput.ReadToEndAsync(cancellationToken);
        await process.WaitForExitAsync(cancellationToken);
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{command[0]} failed:\n{output}");
    }
}
