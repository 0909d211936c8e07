using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Grpc.Core.Interceptors;
using GrpcAnimals.Server.Hosting;
using GrpcAnimals.Server.Storage;
using Microsoft.AspNetCore.OData;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Data.Sqlite;
using Microsoft.OData.ModelBuilder;
using ModelUtils;
using Npgsql;
using ProtoHierarchy;

namespace GrpcAnimals.Benchmarks;

internal static class RivalHost
{
    public static Task RunAsync(string rival, string database, int httpPort, int grpcPort) =>
        rival == "ceiling"
            ? RunCeilingAsync(database, httpPort, grpcPort)
            : RunStockAsync(rival, database, httpPort, grpcPort);

    private static async Task RunCeilingAsync(string database, int httpPort, int grpcPort)
    {
        await using var app = await AnimalsHost.StartAsync(
            new(Database.Parse(database)) { HttpPort = httpPort, GrpcPort = grpcPort },
            services => services.AddSingleton<FirstAnswer>().AddGrpc(grpc => grpc.Interceptors.Add<FirstAnswer>())
        );
        await app.WaitForShutdownAsync();
    }

    private static Task RunStockAsync(string rival, string database, int httpPort, int grpcPort)
    {
        var builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Logging.SetMinimumLevel(LogLevel.Warning);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.ListenLocalhost(httpPort, port => port.Protocols = HttpProtocols.Http1);
            kestrel.ListenLocalhost(grpcPort, port => port.Protocols = HttpProtocols.Http2);
        });

        // WAL is a property of the file, and full sync is SQLite's default.
        var postgres =
            Uri.TryCreate(database, UriKind.Absolute, out var url) && !url.IsFile
                ? $"Host={url.Host};Port={url.Port};Username={url.UserInfo.Replace(":", ";Password=")};Database={url.AbsolutePath[1..]}"
                : null;
        DbContextOptionsBuilder Connect(DbContextOptionsBuilder options) =>
            postgres is null ? options.UseSqlite($"Data Source={database}") : options.UseNpgsql(postgres);

        var map = (rival, postgres) switch
        {
            ("plain", _) => AddPlain(builder.Services.AddDbContext<RivalContext>(options => Connect(options))),
            ("OData", _) => AddOData(builder.Services.AddDbContext<RivalContext>(options => Connect(options))),
            ("guest" or "ruled" or "twin", null) => AddOnOurModel<SqliteContext>(rival, builder.Services, Connect),
            ("guest" or "ruled" or "twin", _) => AddOnOurModel<PostgresContext>(rival, builder.Services, Connect),
            (_, null) => AddTuned<long>(
                rival,
                builder.Services,
                new(
                    () => new SqliteConnection($"Data Source={database}"),
                    () => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / 10,
                    micros => DateTime.UnixEpoch.AddTicks(micros * 10).ToTimestamp(),
                    Writer: new(1)
                )
            ),
            _ => AddTuned<DateTime>(
                rival,
                builder.Services,
                new(
                    NpgsqlDataSource.Create($"{postgres};Max Auto Prepare=200;No Reset On Close=true").CreateConnection,
                    () => DateTime.UtcNow,
                    Timestamp.FromDateTime,
                    Writer: null
                )
            ),
        };
        var app = builder.Build();
        map(app);
        return app.RunAsync();
    }

    private static Action<WebApplication> AddPlain(IServiceCollection services)
    {
        services.AddGrpc().AddJsonTranscoding();
        return app => app.MapGrpcService<PlainService<RivalContext>>();
    }

    private static Action<WebApplication> AddTuned<TTime>(
        string rival,
        IServiceCollection services,
        TunedDatabase<TTime> database
    )
        where TTime : struct
    {
        services
            .AddSingleton(new TunedService<TTime>(database, readsFirst: rival == "reader"))
            .AddGrpc()
            .AddJsonTranscoding();
        return app => app.MapGrpcService<TunedService<TTime>>();
    }

    /// <summary>Plain's host, connection string and scoped context. The guest serves it with the library and no shortcut.</summary>
    private static Action<WebApplication> AddOnOurModel<TContext>(
        string rival,
        IServiceCollection services,
        Func<DbContextOptionsBuilder, DbContextOptionsBuilder> connect
    )
        where TContext : DbContext
    {
        services.AddDbContext<TContext>(options => connect(options).UseModelUtils(TimeProvider.System));
        if (rival == "twin")
        {
            services.AddGrpc().AddJsonTranscoding();
            return app => app.MapGrpcService<TwinService<TContext>>();
        }

        services
            .AddProtoHierarchy<TContext>()
            .TimesAreIn(TimeZoneInfo.Utc)
            .AddResource<V1.Animal, Server.Entities.Animal>(animals =>
                (rival == "ruled" ? animals.Rules<ShelterRules>() : animals).NestingDepth(0)
            )
            .AddResource<V1.Shelter, Server.Entities.Shelter>()
            .AddResource<V1.ShelterSummary, Server.Entities.Shelter>();
        return app => app.MapHierarchyServices().AllowAnonymous();
    }

    private static Action<WebApplication> AddOData(IServiceCollection services)
    {
        var model = new ODataConventionModelBuilder { Namespace = "Zoo" };
        model.EntitySet<Animal>("Animals");
        services
            .AddControllers()
            .AddOData(odata => odata.EnableQueryFeatures(1000).AddRouteComponents(model.GetEdmModel()));
        return app => app.MapControllers();
    }

    /// <summary>Answers each call with what the first one got.</summary>
    private sealed class FirstAnswer : Interceptor
    {
        private object? _answer;

        public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
            TRequest request,
            ServerCallContext context,
            UnaryServerMethod<TRequest, TResponse> continuation
        ) => (Task<TResponse>)(_answer ??= continuation(request, context));
    }
}
