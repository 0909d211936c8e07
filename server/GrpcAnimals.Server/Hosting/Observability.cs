using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace GrpcAnimals.Server.Hosting;

/// <summary>Logs, traces and metrics.</summary>
internal static class Observability
{
    /// <summary>
    /// These log a caller's mistake or a handled database fault as an error with a stack trace. The library logs
    /// what is really wrong, once. Hosting's request log also costs time on every call.
    /// </summary>
    private static readonly string[] s_silenced =
    [
        "Grpc.",
        "Microsoft.AspNetCore.Grpc",
        "Microsoft.AspNetCore.DataProtection",
        "Microsoft.AspNetCore.Hosting.Diagnostics",
        "Microsoft.EntityFrameworkCore",
        "Microsoft.Extensions.Diagnostics.HealthChecks",
        "Microsoft.Extensions.Hosting.Internal.Host",
    ];

    public static void Add(WebApplicationBuilder builder, ServerOptions options)
    {
        var logging = builder.Logging.SetMinimumLevel(LogLevel.Warning);
        Array.ForEach(s_silenced, category => logging.AddFilter(category, LogLevel.None));
        logging.AddConfiguration(builder.Configuration.GetSection("Logging"));
        if (options.JsonLogs)
        {
            logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = ("O", true));
        }
        else
        {
            logging.AddSimpleConsole(text =>
                (text.TimestampFormat, text.UseUtcTimestamp) = ("yyyy-MM-dd HH:mm:ssZ ", true)
            );
        }

        var settings = builder.Configuration;
        var (traces, metrics, logs) = (
            Exports(settings, "TRACES"),
            Exports(settings, "METRICS"),
            Exports(settings, "LOGS")
        );
        if (traces || metrics || logs)
        {
            AddTelemetry(builder.Services, traces, metrics);
        }

        if (!logs)
        {
            // The exporter takes every signal, and logs need no instrumentation to reach it.
            logging.AddFilter<OpenTelemetryLoggerProvider>(category: null, LogLevel.None);
        }
    }

    /// <summary>A signal goes out if its exporters include otlp, or if none are named and it has an endpoint.</summary>
    private static bool Exports(ConfigurationManager settings, string signal) =>
        settings[$"OTEL_{signal}_EXPORTER"] is { Length: > 0 } named
            ? named.Split(',', StringSplitOptions.TrimEntries).Contains("otlp", StringComparer.OrdinalIgnoreCase)
            : $"{settings["OTEL_EXPORTER_OTLP_ENDPOINT"]}{settings[$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"]}".Length
                > 0;

    private static void AddTelemetry(IServiceCollection services, bool traces, bool metrics)
    {
        var telemetry = services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("animals-server").AddEnvironmentVariableDetector());
        if (traces)
        {
            telemetry.WithTracing(tracing => tracing.AddAspNetCoreInstrumentation().AddSource("Npgsql"));
        }

        if (metrics)
        {
            telemetry.WithMetrics(meters =>
                meters.AddAspNetCoreInstrumentation().AddMeter("System.Runtime", "Microsoft.EntityFrameworkCore")
            );
        }

        telemetry.UseOtlpExporter();
        if (!metrics)
        {
            // The exporter takes every signal, and some meters are on without being asked for.
            services.AddMetrics(meters => meters.ClearListeners()).RemoveAll<MeterProvider>();
        }
    }
}
