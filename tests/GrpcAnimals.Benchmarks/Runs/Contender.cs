using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace GrpcAnimals.Benchmarks;

/// <summary>A server in a process of its own.</summary>
internal sealed class Contender(string name) : IDisposable
{
    private const int LinesKept = 60;

    private readonly ConcurrentQueue<string?> _log = [];
    private Process? _process;

    public static HttpClient Http { get; } =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromMinutes(10) };

    public string Name { get; } = name;

    public int HttpPort { get; } = FreePort();

    public int GrpcPort { get; } = FreePort();

    public Uri Rest => new($"http://127.0.0.1:{HttpPort}");

    /// <summary>From the start of the process to its first answer.</summary>
    public TimeSpan StartTime { get; private set; }

    public double PeakMegabytes => PeakOf(_process!);

    /// <summary>How long the runtime has spent on optimising its code, in hundredths of a second.</summary>
    public long CompilerTime => Directory.GetDirectories($"/proc/{_process!.Id}/task").Sum(CompilerTimeOf);

    public static double PeakOf(Process process)
    {
        process.Refresh();
        return process.PeakWorkingSet64 / 1e6;
    }

    public async Task<Contender> StartAsync(Process process, string path, CancellationToken cancellationToken)
    {
        var clock = Stopwatch.StartNew();
        _process = process;
        process.OutputDataReceived += (_, line) =>
        {
            _log.Enqueue(line.Data);
            if (_log.Count > LinesKept)
            {
                _log.TryDequeue(out var _);
            }
        };
        process.BeginOutputReadLine();
        while (!Listens())
        {
            await Task.Delay(
                process.HasExited ? throw new InvalidOperationException($"{Name} did not start.") : 5,
                cancellationToken
            );
        }

        await Http.GetStringAsync(new Uri(Rest, path), cancellationToken);
        StartTime = clock.Elapsed;
        return this;
    }

    /// <summary>The last lines of its log, which is written a moment after an answer.</summary>
    public async Task<string> ReadLogAsync()
    {
        await Task.Delay(1000);
        return string.Join('\n', _log);
    }

    public async Task<Exception> FailureAsync(Request request, string detail) =>
        new InvalidOperationException(
            $"{Name} failed some of {request.Verb} {request.Path}:\n{detail}\nIts log ends with:\n{await ReadLogAsync()}"
        );

    public void Dispose()
    {
        _process?.Kill();
        _process?.WaitForExit();
    }

    private static long CompilerTimeOf(string thread)
    {
        try
        {
            return File.ReadAllText($"{thread}/stat").Split(") ") is [var name, var fields] && name.Contains("Tiered")
                ? long.Parse(fields.Split(' ')[11], null)
                : 0;
        }
        catch (IOException)
        {
            // It ended just now.
            return 0;
        }
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private bool Listens()
    {
        try
        {
            using var probe = new TcpClient("127.0.0.1", HttpPort);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
