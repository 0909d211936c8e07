using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>A server in a process of its own.</summary>
internal sealed partial class Contender(string name) : IDisposable
{
    private const int LinesKept = 60;

    private readonly ConcurrentQueue<string?> _log = [];
    private Process? _process;

    public static HttpClient Http { get; } =
        new(new SocketsHttpHandler { UseProxy = false })
        {
            Timeout = TimeSpan.FromMinutes(10),
            DefaultRequestHeaders = { { "X-Clerk", Payments.PaymentsApp.Header } },
        };

    public string Name { get; } = name;

    public int HttpPort { get; } = FreePort();

    public int GrpcPort { get; } = FreePort();

    public Uri Rest => new($"http://127.0.0.1:{HttpPort}");

    public double Megabytes
    {
        get
        {
            _process!.Refresh();
            return _process.WorkingSet64 / 1e6;
        }
    }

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

        return this;
    }

    /// <summary>Gives the answer's text, and throws if it is no success.</summary>
    /// <param name="request">What to send.</param>
    /// <param name="valueOf">Gives what stands for ID, AGE or KEY.</param>
    public async Task<string> SendAsync(Request request, Func<string, string> valueOf)
    {
        string Filled(string text) => Placeholder().Replace(text, found => valueOf(found.Value));

        using var message = new HttpRequestMessage(new(request.Verb), new Uri(Rest, Filled(request.Path)));
        message.Content =
            request.Body.Length == 0
                ? null
                : new StringContent(Filled(request.Body), Encoding.UTF8, "application/json");
        using var response = await Http.SendAsync(message);
        var text = await response.Content.ReadAsStringAsync();
        return response.IsSuccessStatusCode ? text : throw await FailureAsync(request, text);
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

    [GeneratedRegex("ID|AGE|KEY")]
    private static partial Regex Placeholder();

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
