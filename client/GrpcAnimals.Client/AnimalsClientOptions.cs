namespace GrpcAnimals.Client;

/// <summary>Where an <see cref="AnimalsClient"/> connects, and how it calls.</summary>
public sealed class AnimalsClientOptions
{
    /// <summary>The server's gRPC address.</summary>
    public Uri Address { get; set; } = new("http://localhost:5081");

    /// <summary>An API key to send with every call.</summary>
    public string? ApiKey { get; set; }

    /// <summary>Gives the token for a call, in place of <see cref="ApiKey"/>. It runs each time, so let it cache.</summary>
    public Func<CancellationToken, Task<string>>? GetToken { get; set; }

    /// <summary>
    /// Lets the key or token go over plain http to a host that is not loopback, where anyone on the way can read it.
    /// Set it only for a private network that you trust.
    /// </summary>
    public bool AllowInsecureCredentials { get; set; }

    /// <summary>How long a call that has no deadline of its own may take, retries included. Streams get none.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How often a call that is safe to repeat is tried while the server is unavailable or busy. 1 turns retries off.</summary>
    public int MaxAttempts { get; set; } = 5;

    /// <summary>The handler to send through, for a proxy or a private certificate authority. The caller disposes it.</summary>
    public HttpMessageHandler? HttpHandler { get; set; }
}
