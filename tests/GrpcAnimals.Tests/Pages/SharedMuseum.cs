namespace GrpcAnimals.Tests;

/// <summary>One museum for a class, whose tests each make rows of their own.</summary>
public sealed class SharedMuseum : IAsyncLifetime
{
    internal SampleHost Host { get; private set; } = null!;

    public async Task InitializeAsync() => Host = await MuseumApp.StartAsync();

    public Task DisposeAsync() => Host.DisposeAsync().AsTask();
}
