namespace GrpcAnimals.Tests;

/// <summary>One Animals server for a class, whose tests each find their own rows by a word.</summary>
public sealed class SharedAnimals : IAsyncLifetime
{
    internal TestHost Host { get; private set; } = null!;

    public async Task InitializeAsync() => Host = await TestHost.StartAsync();

    public Task DisposeAsync() => Host.DisposeAsync().AsTask();
}
