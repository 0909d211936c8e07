using System.Reflection;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ModelUtils;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Shortcuts;

/// <summary>
/// Turns a shortcut on for a context that is only a model and a connection string. The application says that it is, by
/// asking for the shortcut, and start-up declines where it can see otherwise.
/// </summary>
internal static partial class PlainContext
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <param name="hierarchy">The context's.</param>
    /// <param name="provider">The database that the shortcut is for.</param>
    /// <param name="start">Makes it, from a context like those to run on.</param>
    /// <param name="findObstacle">Gives a further reason to decline, or null.</param>
    public static HierarchyBuilder Use(
        HierarchyBuilder hierarchy,
        Provider provider,
        Func<DbContext, ILogger, IShortcut> start,
        Func<DbContext, string?>? findObstacle = null
    ) =>
        hierarchy.Use(
            (startup, logger) =>
            {
                if ((FindObstacle(startup, provider) ?? findObstacle?.Invoke(startup.Context)) is { } obstacle)
                {
                    LogDeclined(logger, startup.Source.Type.Name, obstacle);
                    return null;
                }

                LogStarted(logger, startup.Source.Type.Name);
                return start(startup.Context, logger);
            }
        );

    private static string? FindObstacle(StartupContext startup, Provider provider)
    {
        var (context, options) = (startup.Context, typeof(DbContextOptions<>).MakeGenericType(startup.Source.Type));
        return startup switch
        {
            { IsDesignTime: true } => "it cannot be made outside a request",
            _ when Providers.Of(context) != provider => $"they are for {provider}",
            { Source.HasRules: true } => "a resource has rules",
            { Source.Validators: not null } => "it has validators",
            _ when !startup.Scope.GetRequiredService<RequestState>().HasContext =>
                "the application makes its contexts itself, or pools them",
            _ when startup.Scope.GetService(options) != startup.OtherScope.GetService(options) =>
                "its options may differ for each request (register them with optionsLifetime: ServiceLifetime.Singleton)",
            _ => FindInClass(context.GetType()) ?? FindInOptions(context) ?? FindInModel(context.Model),
        };
    }

    private static string? FindInClass(Type type)
    {
        if (type == typeof(DbContext))
        {
            return null;
        }

        if (
            type.GetConstructors(Declared) is not [var constructor]
            || constructor.GetParameters() is not [var only]
            || !only.ParameterType.IsAssignableTo(typeof(DbContextOptions))
        )
        {
            return "its constructor takes more than its options";
        }

        if (type.GetFields(Declared).Any(field => field.FieldType.Name != typeof(DbSet<>).Name))
        {
            return "it has fields of its own";
        }

        var overridden = type.GetMethods(Declared)
            .FirstOrDefault(method =>
                method.GetBaseDefinition().DeclaringType == typeof(DbContext)
                && method.Name is not ("OnModelCreating" or "ConfigureConventions")
            );
        return overridden is null ? FindInClass(type.BaseType!) : $"it overrides {overridden.Name}";
    }

    private static string? FindInOptions(DbContext context) =>
        context
            .GetService<IDbContextOptions>()
            .Extensions.Select(extension =>
                extension switch
                {
                    CoreOptionsExtension { InternalServiceProvider: not null }
                    or RelationalOptionsExtension
                    and not { Connection: null, ExecutionStrategyFactory: null } =>
                        "its options hold a connection, an execution strategy or a service provider",
                    CoreOptionsExtension core => FindAddition(core) is { } added
                        ? $"its options add {added.Name}"
                        : null,
                    RelationalOptionsExtension { Info.IsDatabaseProvider: true } => null,
                    IChangeOptions => null,
                    _ => IsOurs(extension.GetType()) ? null : $"its options add {extension.GetType().Name}",
                }
            )
            .FirstOrDefault(obstacle => obstacle is not null);

    private static Type? FindAddition(CoreOptionsExtension core) =>
        (core.Interceptors ?? [])
            .Concat(core.SingletonInterceptors ?? [])
            .Select(added => added.GetType())
            .Concat(
                core.ReplacedServices?.Where(service => service.Key.Item1 != typeof(IModelCustomizer))
                    .Select(service => service.Value)
                    ?? []
            )
            .FirstOrDefault(added => !IsOurs(added));

    private static bool IsOurs(Type added) =>
        added.Assembly == typeof(SoftDelete).Assembly || added.Assembly == typeof(IShortcut).Assembly;

    private static string? FindInModel(IModel model) =>
        model
            .GetEntityTypes()
            .FirstOrDefault(type =>
                type.HasOwnFilter()
                || type.GetServiceProperties().Any()
                || type.GetProperties()
                    .Any(property =>
                        property.GetValueGeneratorFactory() is not null && property != type.FindDiscriminatorProperty()
                    )
            )
            is { } entity
            ? $"{entity.ShortName()} has a query filter, a value generator or an injected service"
            : null;

    [LoggerMessage(LogLevel.Warning, "{Context} runs as plain EF, without its shortcuts, because {Obstacle}.")]
    private static partial void LogDeclined(ILogger logger, string context, string obstacle);

    [LoggerMessage(LogLevel.Debug, "{Context} runs with its shortcuts.")]
    private static partial void LogStarted(ILogger logger, string context);
}
