using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.Logging;
using Npgsql;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

internal sealed class PostgresShortcut() : Shortcut(Provider.Postgres)
{
    public override IRunner Start(DbContext context, ILogger logger)
    {
        // A model may serve several databases, and what is known of a table holds for just this one.
        var tables = new PlainTables(logger);
        return new PostgresRunner(
            new(
                context,
                options => options.ReplaceService<IDatabase, RowSaver>(),
                pooled => ((RowSaver)pooled.GetService<IDatabase>()).Tables = tables
            ),
            prepares: new NpgsqlConnectionStringBuilder(context.Database.GetConnectionString()).MaxAutoPrepare > 0
        );
    }
}
