using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Storage;

/// <summary>What a context's model and options say of its database.</summary>
internal sealed class DatabaseInfo
{
    public DatabaseInfo(StartupContext startup)
    {
        var context = startup.Context;
        var options = context.GetService<IDbContextOptions>();
        var (core, own) = (options.FindExtension<CoreOptionsExtension>()!, Providers.ExtensionIn(options));
        (Model, Provider) = (context.Model, Providers.Of(context));
        SortsNullsLast =
            Provider == Provider.Postgres && own?.GetType().GetProperty("ReverseNullOrdering")?.GetValue(own) is false;
        UsesRelationalNulls = own is RelationalOptionsExtension { UseRelationalNulls: true };
        RefusesUnorderedLimits =
            (
                core.WarningsConfiguration.GetBehavior(CoreEventId.RowLimitingOperationWithoutOrderByWarning)
                ?? core.WarningsConfiguration.DefaultBehavior
            ) == WarningBehavior.Throw;
        InterceptsCommands = (core.Interceptors ?? []).Any(added =>
            added is IDbConnectionInterceptor or IDbCommandInterceptor or IDbTransactionInterceptor
        );
        MayHideRows =
            startup.Source.IsGuest
            || InterceptsCommands
            || context.GetType().GetConstructors().Any(constructor => constructor.GetParameters().Length > 1);
        Changes = options.Extensions.OfType<IChangeOptions>().FirstOrDefault();
        SharesConnection =
            !startup.IsDesignTime
            && ConnectionOf(context) is { } given
            && given == ConnectionOf(startup.Source.Resolve(startup.OtherScope));
        InterceptsMaterialization = startup.IsDesignTime || HasMaterializationInterceptor(context);
    }

    public IModel Model { get; }

    public Provider Provider { get; }

    /// <summary>PostgreSQL does, unless its provider was told, by an option that is not public, to reverse that.</summary>
    public bool SortsNullsLast { get; }

    /// <summary>Whether the application has made an error of EF's warning about a limit with no order.</summary>
    public bool RefusesUnorderedLimits { get; }

    /// <summary>Whether EF leaves a comparison with null as SQL has it, where it would otherwise make it false.</summary>
    public bool UsesRelationalNulls { get; }

    /// <summary>Whether the database itself may show each caller other rows, as row security does.</summary>
    public bool MayHideRows { get; }

    /// <summary>Whether code of the application's may send a query elsewhere, or change it.</summary>
    public bool InterceptsCommands { get; }

    /// <summary>Null unless the context logs its changes or keeps revisions.</summary>
    public IChangeOptions? Changes { get; }

    /// <summary>Whether all requests have one connection, as with <c>UseSqlite(openConnection)</c>.</summary>
    public bool SharesConnection { get; }

    /// <summary>Whether code of the application's may run as EF makes an entity.</summary>
    public bool InterceptsMaterialization { get; }

    /// <summary>MySQL's timestamp stays as it is when only a row's links or a subclass's table change.</summary>
    public bool MakesVersion(IProperty rowVersion) =>
        Provider == Provider.SqlServer || (Provider == Provider.Postgres && rowVersion.GetColumnName() == "xmin");

    /// <summary>Refuses a request's context with an interceptor that reads, as start-up planned them, would skip.</summary>
    public void Check(DbContext context)
    {
        if (!InterceptsMaterialization && HasMaterializationInterceptor(context))
        {
            throw new InvalidOperationException(
                $"This request's {context.GetType().Name} has an IMaterializationInterceptor, and the one at start-up had none. Add it to every context."
            );
        }
    }

    private static bool HasMaterializationInterceptor(DbContext context) =>
        context.GetService<IEnumerable<ISingletonInterceptor>>().Any(added => added is IMaterializationInterceptor);

    private static DbConnection? ConnectionOf(DbContext context) =>
        (Providers.ExtensionIn(context.GetService<IDbContextOptions>()) as RelationalOptionsExtension)?.Connection;
}
