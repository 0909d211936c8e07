using System.Net.Sockets;
using GrpcAnimals.Server.Entities;
using GrpcAnimals.Server.Security;
using GrpcAnimals.Server.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Hosting;

/// <summary>Puts the service together.</summary>
internal static class AnimalsHost
{
    /// <summary>Prepares the database and starts to listen.</summary>
    /// <param name="options">How to run.</param>
    /// <param name="customize">Runs last among the registrations, to replace the clock or add a logger.</param>
    /// <param name="cancellationToken">Gives up starting.</param>
    /// <exception cref="StartupException">An option, the database or a port cannot be used.</exception>
    public static async Task<WebApplication> StartAsync(
        ServerOptions options,
        Action<IServiceCollection>? customize = null,
        CancellationToken cancellationToken = default
    )
    {
        options.Validate();
        await options.Database.ConnectAsync(cancellationToken);
        var app = Build(options, customize);
        try
        {
            MapEndpoints(app, options);
            await options.Database.PrepareAsync(app.Services, options.SampleData, cancellationToken);
            await app.StartAsync(cancellationToken);
            return app;
        }
        catch (Exception error)
        {
            await app.DisposeAsync();
            if (error is IOException or SocketException)
            {
                throw new StartupException(
                    $"Cannot listen: {error.Message.TrimEnd('.')}. Choose another --http-port, --grpc-port or --bind."
                );
            }

            throw;
        }
    }

    /// <summary>Waits until the server has stopped. The host stops for a background service that fails, but says nothing.</summary>
    /// <exception cref="StartupException">That is why it stopped.</exception>
    public static async Task WaitAsync(WebApplication app, CancellationToken cancellationToken = default)
    {
        await app.WaitForShutdownAsync(cancellationToken);
        var services = app.Services.GetServices<IHostedService>().OfType<BackgroundService>();
        if (services.FirstOrDefault(service => service.ExecuteTask?.IsFaulted == true) is { } failed)
        {
            throw new StartupException(
                $"Stopped, since {failed.GetType().Name} failed: {failed.ExecuteTask!.Exception!.GetBaseException()}"
            );
        }
    }

    private static WebApplication Build(ServerOptions options, Action<IServiceCollection>? customize)
    {
        // An empty builder reads no settings file from the current folder, so the options alone decide.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration.AddEnvironmentVariables();
        var listeners = new Listeners(options);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(listeners.Configure);
        builder.Services.AddSingleton(options).AddSingleton(listeners).AddRouting();
        Observability.Add(builder, options);

        var hierarchy = options
            .Database.Register(builder.Services)
            .AddResource<V1.Animal, Animal>(animals =>
                animals.FullViewOnly(animal => animal.Description).NestingDepth(0).Queries(AnimalQueries.All())
            )
            .AddResource<V1.Shelter, Shelter>()
            .AddResource<V1.ShelterSummary, Shelter>()
            .IdentifyCallers(context => Caller.Of(context).Owner)
            .LimitLargeRequests(atOnce: 4, waiting: 64);
        if (options.ReadTimeout is { } limit)
        {
            hierarchy.LimitReadTime(limit);
        }

        if (options.MaxWatches is { } most)
        {
            hierarchy.LimitWatches(most);
        }

        builder.Services.AddGrpcHealthChecks(health =>
        {
            health.Services.Map(V1.AnimalService.Descriptor.FullName, _ => true);
            health.Services.Map(V1.ShelterService.Descriptor.FullName, _ => true);
        });
        builder.Services.AddGuards(options);
        builder.Services.AddHostedService<NativeHeapTrimmer>();
        customize?.Invoke(builder.Services);
        return builder.Build();
    }

    private static void MapEndpoints(WebApplication app, ServerOptions options)
    {
        app.UseTrustedProxies(options);
        app.UseRouting();
        app.Use(ShieldFromWebText);
        app.UseGrpcWeb(new GrpcWebOptions { DefaultEnabled = true });
        app.UseGuards(options);
        app.UseUnknownClassCount(options.Database);

        app.MapHierarchyServices().Guard(options);
        app.MapProtoHierarchy().WithMetadata(new RequiredAccess(Access.Read));
        app.MapHierarchyBrowser().WithMetadata(new RequiredAccess(Access.Read));

        var health = app.MapGroup("").DisableRateLimiting();
        health.MapGrpcHealthChecksService();
        health.MapHealthChecks("/healthz", new() { Predicate = _ => false });
        health.MapHealthChecks("/readyz");
    }

    /// <summary>gRPC-Web leaves its read open when text is not base64, which Kestrel would log as the server's fault.</summary>
    private static Task ShieldFromWebText(HttpContext context, RequestDelegate next)
    {
        if (
            context.Request.ContentType?.StartsWith("application/grpc-web-text", StringComparison.OrdinalIgnoreCase)
            == true
        )
        {
            context.Features.Set<IRequestBodyPipeFeature>(new RequestBodyPipeFeature(context));
        }

        return next(context);
    }
}
