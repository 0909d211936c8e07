using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;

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
    public static Provider Of(DbContext context) =>
        context.Database.ProviderName switch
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

    /// <summary>The connection that the context's options hold, if they do not hold a connection string.</summary>
    public static DbConnection? GivenConnectionOf(DbContext context) =>
        (ExtensionIn(context.GetService<IDbContextOptions>()) as RelationalOptionsExtension)?.Connection;

    /// <summary>PostgreSQL does, unless its provider was told, by an option that is not public, to reverse that.</summary>
    public static bool SortsNullsLast(DbContext context) =>
        Of(context) == Provider.Postgres
        && ExtensionIn(context.GetService<IDbContextOptions>()) is { } options
        && options.GetType().GetProperty("ReverseNullOrdering")?.GetValue(options) is false;

    /// <summary>Whether the application has made an error of EF's warning about a limit with no order.</summary>
    public static bool RefusesUnorderedLimits(DbContext context) =>
        context.GetService<IDbContextOptions>().FindExtension<CoreOptionsExtension>()?.WarningsConfiguration
            is { } warnings
        && (warnings.GetBehavior(CoreEventId.RowLimitingOperationWithoutOrderByWarning) ?? warnings.DefaultBehavior)
            == WarningBehavior.Throw;

    /// <summary>Whether one write runs at a time, so that writes never race each other.</summary>
    public static bool HasOneWriter(this Provider provider) => provider is Provider.Sqlite or Provider.InMemory;
}
