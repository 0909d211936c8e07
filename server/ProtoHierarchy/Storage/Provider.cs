using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage;

/// <summary>The databases whose differences the library knows. Any other runs as plain EF.</summary>
internal enum Provider
{
    Sqlite,
    InMemory,
    Postgres,
    MySql,
    SqlServer,
    Other,
}

internal static class Providers
{
    /// <summary>How many connections a store uses at once.</summary>
    public const int MostConnections = 32;

    private static readonly ConcurrentDictionary<(Type Extension, Type Service), Type> s_services = [];

    public static Provider Of(DbContext context) => Of(context.Database.ProviderName);

    /// <param name="assembly">The name of the provider's.</param>
    public static Provider Of(string? assembly) =>
        assembly switch
        {
            "Microsoft.EntityFrameworkCore.Sqlite" => Provider.Sqlite,
            "Microsoft.EntityFrameworkCore.InMemory" => Provider.InMemory,
            "Microsoft.EntityFrameworkCore.SqlServer" => Provider.SqlServer,
            "Npgsql.EntityFrameworkCore.PostgreSQL" => Provider.Postgres,
            { } name when name.Contains("MySql", StringComparison.OrdinalIgnoreCase) => Provider.MySql,
            _ => Provider.Other,
        };

    /// <summary>The extension that the provider put into these options, if one has yet.</summary>
    public static IDbContextOptionsExtension? ExtensionIn(IDbContextOptions options) =>
        options.Extensions.FirstOrDefault(extension => extension.Info.IsDatabaseProvider);

    /// <summary>EF can replace a service but not wrap it, so this makes the one that the provider would have registered.</summary>
    public static T OwnService<T>(IServiceProvider services)
    {
        var extension = ExtensionIn(services.GetRequiredService<IDbContextOptions>())!;
        var type = s_services.GetOrAdd(
            (extension.GetType(), typeof(T)),
            static (key, provider) =>
            {
                var registered = new ServiceCollection();
                provider.ApplyServices(registered);
                return registered.Last(service => service.ServiceType == key.Service).ImplementationType!;
            },
            extension
        );
        return (T)ActivatorUtilities.CreateInstance(services, type);
    }

    /// <summary>Whether one write runs at a time, so that writes never race each other.</summary>
    public static bool HasOneWriter(this Provider provider) => provider is Provider.Sqlite or Provider.InMemory;
}
