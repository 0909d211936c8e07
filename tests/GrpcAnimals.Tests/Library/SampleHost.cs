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

/// <summary>Builds an application from its command line and the choice of its database.</summary>
internal delegate WebApplication AppBuilder(string[] args, Action<DbContextOptionsBuilder> database);

/// <summary>A sample service as its own program builds it, on free ports and a database of its own.</summary>
internal sealed class SampleHost : LocalHost
{
    /// <summary>An argument that keeps <see cref="Compose"/> from making tables.</summary>
    public const string NoTables = "--tables=none";

    private static readonly string[] s_arguments =
    [
        "--Kestrel:Endpoints:Grpc:Url=http://127.0.0.1:0",
        "--Kestrel:Endpoints:Grpc:Protocols=Http2",
        "--Kestrel:Endpoints:Rest:Url=http://127.0.0.1:0",
        "--Logging:Console:LogLevel:Default=None",
        $"--Logging:LogLevel:{LogSink.SqlCategory}=Information",
        "--hostBuilder:reloadConfigOnChange=false",
    ];

    private SampleHost(Scratch scratch, WebApplication app, LogSink log)
        : base(scratch, log) => App = app;

    public override Uri Grpc => new(App.Urls.First());

    public override Uri Rest => new(App.Urls.Last());

    public static Task<SampleHost> PeopleAsync(Store store = Store.Sqlite) =>
        StartAsync(store.IsGuest() ? GuestSamples.People : People.PeopleApp.Build, store);

    public static Task<SampleHost> PlacesAsync(Store store = Store.Sqlite, Mapping mapping = Mapping.PerHierarchy) =>
        StartAsync(PlacesOn(store), store, options => Map(options, mapping));

    public static DbContextOptionsBuilder Map(DbContextOptionsBuilder options, Mapping mapping) =>
        mapping switch
        {
            Mapping.PerHierarchyWithSharedColumn => options.ReplaceService<IModelCustomizer, SharedColumn>(),
            Mapping.PerType => options.ReplaceService<IModelCustomizer, PerType>(),
            Mapping.PerConcreteType => options.ReplaceService<IModelCustomizer, PerConcreteType>(),
            _ => options,
        };

    public static AppBuilder PlacesOn(Store store) => store.IsGuest() ? GuestSamples.Places : Places.PlacesApp.Build;

    /// <summary>An application of a test's own. Its tables are made before it starts.</summary>
    public static AppBuilder Compose<TContext>(
        Action<IServiceCollection, Action<DbContextOptionsBuilder>> register,
        Action<WebApplication> map
    )
        where TContext : DbContext =>
        (args, database) =>
        {
            // In development the container checks lifetimes.
            var builder = WebApplication.CreateBuilder([.. args, "--environment=Development"]);
            register(
                builder
                    .Services.AddSingleton<LogSink>()
                    .AddSingleton<ILoggerProvider>(scope => scope.GetRequiredService<LogSink>()),
                database
            );
            var app = builder.Build();
            map(app);
            using var scope = app.Services.CreateScope();
            _ =
                !args.Contains(NoTables)
                && scope.ServiceProvider.GetRequiredService<TContext>().Database.EnsureCreated();
            return app;
        };

    public static Task<SampleHost> StartAsync(
        AppBuilder build,
        Store store,
        Action<DbContextOptionsBuilder>? map = null
    ) => StartAsync(build, new Scratch(store), map);

    public static async Task<SampleHost> StartAsync(
        AppBuilder build,
        Scratch scratch,
        Action<DbContextOptionsBuilder>? map = null
    )
    {
        try
        {
            var app = build(s_arguments, options =>
            {
                scratch.Configure(options);
                map?.Invoke(options);
            });
            if (app.Services.GetService<LogSink>() is not { } log)
            {
                app.Services.GetRequiredService<ILoggerFactory>().AddProvider(log = new());
            }

            await app.StartAsync();
            return new SampleHost(scratch, app, log);
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    /// <summary>Runs the application's own code, outside any request.</summary>
    public async Task<T> UseAsync<TContext, T>(Func<TContext, Task<T>> use)
        where TContext : DbContext
    {
        await using var scope = App.Services.CreateAsyncScope();
        return await use(scope.ServiceProvider.GetRequiredService<TContext>());
    }

    /// <summary>For an application that registers its context as <see cref="DbContext"/> too.</summary>
    public Task<int> RunSqlAsync(string sql) =>
        UseAsync((DbContext context) => context.Database.ExecuteSqlRawAsync(sql));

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
