using System.Collections.Concurrent;
using Xunit.Abstractions;
using Xunit.Sdk;

[assembly: TestFramework("GrpcAnimals.Tests.SharedHost+Framework", "GrpcAnimals.Tests")]

namespace GrpcAnimals.Tests;

/// <summary>
/// A host that one test at a time has, with an empty database. Most of a short test would be the start of its host and the
/// compiling of its queries. One that needs the clock, the log, the database or a watch starts its own.
/// </summary>
internal sealed class SharedHost(LocalHost host, ConcurrentStack<LocalHost> idle) : RestHost, IAsyncDisposable
{
    private static readonly ConcurrentDictionary<object, ConcurrentStack<LocalHost>> s_idle = new();

    public override Uri Rest => host.Rest;

    public override Uri Grpc => host.Grpc;

    public AnimalService.AnimalServiceClient Animals => ((TestHost)host).Animals;

    public ShelterService.ShelterServiceClient Shelters => ((TestHost)host).Shelters;

    public static Task<SharedHost> TakeAsync(Store store = Store.Sqlite) =>
        TakeAsync(store, () => TestHost.StartAsync(store));

    /// <inheritdoc cref="TestHost.StartWithSamplesAsync"/>
    public static async Task<SharedHost> TakeWithSamplesAsync(Store store = Store.Sqlite)
    {
        var shared = await TakeAsync(store);
        await shared.SeedAsync(
            """{"class":"Bird","age":3,"wing":"big"}""",
            """{"class":"Dog","age":8,"tail":"long"}"""
        );
        return shared;
    }

    public static Task<SharedHost> PeopleAsync(Store store = Store.Sqlite) =>
        TakeAsync((nameof(People), store), () => SampleHost.PeopleAsync(store));

    public static Task<SharedHost> PlacesAsync(Store store = Store.Sqlite, Mapping mapping = Mapping.PerHierarchy) =>
        TakeAsync((nameof(Places), store, mapping), () => SampleHost.PlacesAsync(store, mapping));

    public static Task<SharedHost> MuseumAsync(
        Store store = Store.GuestSqlite,
        Mapping mapping = Mapping.PerHierarchy,
        Values values = Values.Owned
    ) => TakeAsync((nameof(Museum), store, mapping, values), () => MuseumApp.StartAsync(store, mapping, values));

    public async ValueTask DisposeAsync()
    {
        if (host.Log.HasErrors)
        {
            await host.DisposeAsync();
            return;
        }

        await host.EmptyAsync();
        idle.Push(host);
    }

    private static async Task<SharedHost> TakeAsync<THost>(object kind, Func<Task<THost>> start)
        where THost : LocalHost
    {
        var idle = s_idle.GetOrAdd(kind, _ => []);
        return new(idle.TryPop(out var host) ? host : await start(), idle);
    }

    /// <summary>Stops the hosts when the run ends.</summary>
    internal sealed class Framework : XunitTestFramework
    {
        public Framework(IMessageSink sink)
            : base(sink) => DisposalTracker.Add(new Stopper());

        private sealed class Stopper : IDisposable
        {
            public void Dispose() =>
                Task.WaitAll(s_idle.Values.SelectMany(idle => idle).Select(host => host.DisposeAsync().AsTask()));
        }
    }
}
