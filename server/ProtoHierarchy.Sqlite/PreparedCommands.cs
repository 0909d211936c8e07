using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace ProtoHierarchy.Sqlite;

/// <summary>Sends EF's commands through the connection's prepared statements.</summary>
internal sealed class PreparedCommands : DbCommandInterceptor
{
    /// <summary>A longer statement is a rare filter, and takes too much memory to keep on every connection.</summary>
    private const int LongestKept = 8000;

    public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
        DbCommand command,
        CommandEventData eventData,
        InterceptionResult<DbDataReader> result,
        CancellationToken cancellationToken = default
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        return new(
            command.CommandText.Length <= LongestKept
            && StatementCache.Of(command.Connection!).Get(command.CommandText) is { IsClosed: true } prepared
                ? InterceptionResult<DbDataReader>.SuppressWithResult(prepared.RunAs((SqliteCommand)command))
                : result
        );
    }
}
