using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace GrpcAnimals.Tests;

public enum Mapping
{
    PerHierarchy,
    PerHierarchyWithSharedColumn,
    PerType,
    PerConcreteType,
}

/// <summary>A sample service as its own program builds it, on free ports and a database of its own.</summary>
internal sealed class SampleHost : RestHost, IAsyncDisposable
{
    private static readonly string[] s_arguments =
    [
        "--Kestrel:Endpoints:Grpc:Url=http://127.0.0.1:0",
        "--Kestrel:Endpoints:Grpc:Protocols=Http2",
        "--Kestrel:Endpoints:Rest:Url=http://127.0.0.1:0",
        "--Logging:Console:LogLevel:Default=None",
        $"--Logging:LogLevel:{LogSink.SqlCategory}=Information",
        "--hostBuilder:reloadConfigOnChange=false",
    ];

    private readonly Scratch _scratch;

    private SampleHost(Scratch scratch, WebApplication app) => (_scratch, App) = (scratch, app);

    public WebApplication App { get; }

    public LogSink Log { get; } = new();

    public override Uri Grpc => new(App.Urls.First());

    public override Uri Rest => new(App.Urls.Last());

    public static Task<SampleHost> PeopleAsync(Store store = Store.Sqlite) =>
        StartAsync(People.PeopleApp.Build, store, _ => { });

    public static Task<SampleHost> PlacesAsync(Store store = Store.Sqlite, Mapping mapping = Mapping.PerHierarchy) =>
        StartAsync(Places.PlacesApp.Build, store, options => _ = mapping switch
            {
                Mapping.PerHierarchyWithSharedColumn => options.ReplaceService<IModelCustomizer, SharedColumn>(),
                Mapping.PerType => options.ReplaceService<IModelCustomizer, PerType>(),
                Mapping.PerConcreteType => options.ReplaceService<IModelCustomizer, PerConcreteType>(),
                _ => options,
            });

    public async ValueTask DisposeAsync()
    {
        await App.StopAsync();
        await App.DisposeAsync();
        _scratch.Dispose();
        Log.AssertNoErrors();
    }

    public static async Task<SampleHost> StartAsync(
        Func<string[], Action<DbContextOptionsBuilder>, WebApplication> build,
        Store store,
        Action<DbContextOptionsBuilder> map
    )
    {
        var scratch = new Scratch(store);
        var host = new SampleHost(scratch, build(s_arguments, options => map(scratch.Configure(options))));
        host.App.Services.GetRequiredService<ILoggerFactory>().AddProvider(host.Log);
        await host.App.StartAsync();
        return host;
    }

    internal class Customizer(ModelCustomizerDependencies dependencies, Action<ModelBuilder> map)
        : ModelCustomizer(dependencies)
    {
        public override void Customize(ModelBuilder modelBuilder, DbContext context)
        {
            base.Customize(modelBuilder, context);
            map(modelBuilder);
        }
    }

    private sealed class PerType(ModelCustomizerDependencies dependencies)
        : Customizer(dependencies, model => model.Entity<Places.Place>().UseTptMappingStrategy());

    private sealed class PerConcreteType(ModelCustomizerDependencies dependencies)
        : Customizer(dependencies, model => model.Entity<Places.Place>().UseTpcMappingStrategy());

    private sealed class SharedColumn(ModelCustomizerDependencies dependencies)
        : Customizer(dependencies, model =>
            Array.ForEach([typeof(Places.Bar), typeof(Places.Restaurant)], type =>
                model.Entity(type).Property("Capacity").HasColumnName("Capacity")
            )
        );
}
