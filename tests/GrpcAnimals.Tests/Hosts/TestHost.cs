extern alias server;

using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Microsoft.Extensions.Time.Testing;
using server::GrpcAnimals.Server.Hosting;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

/// <summary>The real host on free loopback ports, with a database of its own and a clock that only the test moves.</summary>
internal sealed class TestHost : LocalHost
{
    private readonly ServerOptions _options;
    private AnimalsClient? _client;

    private TestHost(Scratch scratch, ServerOptions options)
        : base(scratch, new()) => _options = options;

    public FakeTimeProvider Clock { get; } = new(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public override Uri Rest => App.Services.GetRequiredService<Listeners>().Http;

    public override Uri Grpc => App.Services.GetRequiredService<Listeners>().Grpc;

    public AnimalService.AnimalServiceClient Animals => Client.Animals;

    public ShelterService.ShelterServiceClient Shelters => Client.Shelters;

    private AnimalsClient Client =>
        _client ??= new(
            new()
            {
                Address = Grpc,
                MaxAttempts = 1,
                Timeout = TimeSpan.FromMinutes(2),
            }
        );

    public static Task<TestHost> StartAsync(
        Store store = Store.Sqlite,
        Func<ServerOptions, ServerOptions>? configure = null
    ) => StartAsync(new Scratch(store), configure);

    public static async Task<TestHost> StartAsync(Scratch scratch, Func<ServerOptions, ServerOptions>? configure = null)
    {
        var options = new ServerOptions(
            scratch.Store.IsGuest() ? new GuestDatabase(scratch) : Database.Parse(scratch.Setting)
        );
        var host = new TestHost(scratch, configure?.Invoke(options) ?? options);
        await host.ListenAsync();
        return host;
    }

    /// <summary>The host with two animals: 1 is a Bird, 3, big, and 2 is a Dog, 8, long.</summary>
    public static Task<TestHost> StartWithSamplesAsync(Store store = Store.Sqlite) =>
        StartAsync(store, options => options with { SampleData = true });

    public async Task RestartAsync()
    {
        await StopAsync();
        await ListenAsync();
    }

    public override Task StopAsync()
    {
        _client?.Dispose();
        _client = null;
        return base.StopAsync();
    }

    private async Task ListenAsync() =>
        App = await AnimalsHost.StartAsync(_options, services =>
            services
                .AddSingleton<TimeProvider>(Clock)
                .ConfigureDbContext<AnimalsContext>(Scratch.AllowManyKinds)
                .ConfigureDbContext<SqliteContext>(Scratch.AllowManyKinds)
                .ConfigureDbContext<PostgresContext>(Scratch.AllowManyKinds)
                .AddLogging(logging =>
                    logging
                        .AddProvider(Log)
                        .AddFilter(LogSink.SqlCategory, LogLevel.Information)
                        .AddFilter<ConsoleLoggerProvider>(_ => false)
                )
        );
}
