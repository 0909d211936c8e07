using System.Collections.Concurrent;
using System.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary><c>animals-server</c> as a process of its own, on ports that stay its own when it starts again.</summary>
internal sealed class ServerProcess(Scratch scratch, params (string Name, string Value)[] variables)
    : RestHost,
        IDisposable
{
    private readonly ConcurrentQueue<string> _output = new();
    private readonly (int Http, int Grpc) _ports = (Daemon.FreePort(), Daemon.FreePort());
    private Process? _process;
    private Uri? _rest;
    private Uri? _grpc;

    public override Uri Rest => _rest!;

    public override Uri Grpc => _grpc!;

    public int Id => _process!.Id;

    public string Output => string.Join('\n', _output);

    /// <summary>Words to put before the command, such as a shell that sets limits.</summary>
    public string[] Launcher { get; init; } = [];

    public string Database { get; init; } = scratch.Setting;

    public string[] Program { get; init; } = Shell.Built("animals-server");

    public async Task<ServerProcess> StartAsync()
    {
        Launch();
        await Eventually.TrueAsync(() =>
            Task.FromResult(
                _output.Any(line => line.StartsWith("Try ", StringComparison.Ordinal)) || _process!.HasExited
            )
        );
        Assert.False(_process!.HasExited, Output);
        Uri Address(string label) =>
            new(_output.First(line => line.StartsWith(label, StringComparison.Ordinal))[label.Length..]);
        (_rest, _grpc) = (Address("REST  "), Address("gRPC  "));
        return this;
    }

    /// <summary>Starts it without waiting until it listens.</summary>
    public void Launch()
    {
        _output.Clear();
        _process = Shell.Start(
            scratch.Folder,
            [
                .. Launcher,
                .. Program,
                "--database",
                Database,
                "--http-port",
                $"{_ports.Http}",
                "--grpc-port",
                $"{_ports.Grpc}",
            ],
            variables
        );
        _process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public async Task<int> ExitCodeAsync()
    {
        await _process!.WaitForExitAsync();
        return _process.ExitCode;
    }

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    public void Dispose() => Kill();
}
