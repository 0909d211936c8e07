using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>A faster way to run, for one database. It is used only for a context that is known to behave the same in it.</summary>
/// <param name="provider">The database that it is for.</param>
internal abstract class Shortcut(Provider provider)
{
    /// <summary>Why this context must run as plain EF, or null if the shortcut is tested on such contexts.</summary>
    public string? FindObstacle(
        ContextSource source,
        DbContext context,
        IServiceProvider scope,
        IServiceProvider another
    )
    {
        if (Providers.Of(context) != provider)
        {
            return $"they are for {provider}";
        }

        if (source.HasRules)
        {
            return "a resource has rules";
        }

        if (!scope.GetRequiredService<RequestState>().HasContext)
        {
            return "the application makes its contexts itself, or pools them";
        }

        var options = typeof(DbContextOptions<>).MakeGenericType(source.Type);
        return scope.GetService(options) != another.GetService(options)
            ? "its options may differ for each request (register them with optionsLifetime: ServiceLifetime.Singleton)"
            : PlainContext.FindDifference(context) ?? FindOwnObstacle(context);
    }

    /// <param name="context">One like those to run on. It is disposed afterwards.</param>
    /// <param name="logger">Is told what the shortcut leaves to EF.</param>
    public abstract IRunner Start(DbContext context, ILogger logger);

    protected virtual string? FindOwnObstacle(DbContext context) => null;
}
