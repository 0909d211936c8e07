using Grpc.Core;
using Grpc.Core.Interceptors;
using GrpcAnimals.Server.Hosting;
using GrpcAnimals.Server.Storage;
using Microsoft.AspNetCore.OData;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.OData.ModelBuilder;

namespace GrpcAnimals.Benchmarks;

internal static class RivalHost
{
    public static Task RunAsync(string rival, string database, int httpPort, int grpcPort) =>
        rival == "ceiling"
            ? RunCeilingAsync(database, httpPort, grpcPort)
            : RunStockAsync(rival == "OData", database, httpPort, grpcPort);

    private static async Task RunCeilingAsync(string database, int httpPort, int grpcPort)
    {
        await using var app = await AnimalsHost.StartAsync(
            new(Database.Parse(database)) { HttpPort = httpPort, GrpcPort = grpcPort },
            services => services.AddSingleton<FirstAnswer>().AddGrpc(grpc => grpc.Interceptors.Add<FirstAnswer>())
        );
        await app.WaitForShutdownAsync();
    }

    private static Task RunStockAsync(bool isOData, string database, int httpPort, int grpcPort)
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
        builder.Services.AddDbContext<RivalContext>(options =>
            _ =
                Uri.TryCreate(database, UriKind.Absolute, out var url) && !url.IsFile
                    ? options.UseNpgsql(
                        $"Host={url.Host};Port={url.Port};Username={url.UserInfo.Replace(":", ";Password=")};Database={url.AbsolutePath[1..]}"
                    )
                    : options.UseSqlite($"Data Source={database}")
        );
        if (isOData)
        {
            AddOData(builder.Services);
        }
        else
        {
            builder.Services.AddGrpc().AddJsonTranscoding();
        }

        var app = builder.Build();
        _ = isOData
            ? (IEndpointConventionBuilder)app.MapControllers()
            : app.MapGrpcService<PlainService<RivalContext>>();
        return app.RunAsync();
    }

    private static void AddOData(IServiceCollection services)
    {
        var model = new ODataConventionModelBuilder { Namespace = "Zoo" };
        model.EntitySet<Animal>("Animals");
        services
            .AddControllers()
            .AddOData(odata => odata.EnableQueryFeatures(1000).AddRouteComponents(model.GetEdmModel()));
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
