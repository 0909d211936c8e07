using GrpcAnimals.Benchmarks.Payments;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.OData;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.OData.ModelBuilder;

namespace GrpcAnimals.Benchmarks;

/// <summary>Runs any contender but the published server.</summary>
internal static class RivalHost
{
    public static async Task RunAsync(string rival, string database, int httpPort, int grpcPort)
    {
        if (rival == Unrecorded.Name)
        {
            await using var server = await AnimalsHost.StartAsync(
                new(new Unrecorded(new(database))) { HttpPort = httpPort, GrpcPort = grpcPort }
            );
            await server.WaitForShutdownAsync();
            return;
        }

        var builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Logging.SetMinimumLevel(LogLevel.Warning);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.ListenLocalhost(httpPort, port => port.Protocols = HttpProtocols.Http1);
            kestrel.ListenLocalhost(grpcPort, port => port.Protocols = HttpProtocols.Http2);
        });
        var map = rival switch
        {
            "plain" => AddPlain(builder.Services.AddDbContext<RivalContext>(options => Connect(options, database))),
            "OData" => AddOData(builder.Services.AddDbContext<RivalContext>(options => Connect(options, database))),
            _ => PaymentsApp.Add(rival, builder.Services, options => Connect(options, database)),
        };
        var app = builder.Build();
        map(app);
        await app.RunAsync();
    }

    /// <summary>With the driver's defaults. WAL is a property of the file, and full sync is SQLite's default.</summary>
    public static DbContextOptionsBuilder Connect(DbContextOptionsBuilder options, string database) =>
        Uri.TryCreate(database, UriKind.Absolute, out var url) && !url.IsFile
            ? options.UseNpgsql(
                $"Host={url.Host};Port={url.Port};Username={url.UserInfo.Replace(":", ";Password=")};Database={url.AbsolutePath[1..]}"
            )
            : options.UseSqlite($"Data Source={database}");

    private static Action<WebApplication> AddPlain(IServiceCollection services)
    {
        services.AddGrpc().AddJsonTranscoding();
        return app => app.MapGrpcService<PlainService<RivalContext>>();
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
}
