using System.Data;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace ProtoHierarchy.Postgres;

/// <summary>Asks the catalog whether a table has more than its model says, so that one statement is not the same as many.</summary>
/// <param name="table">Its name, quoted.</param>
/// <param name="ofSomeClasses">The columns that EF leaves out for some rows, and that so must have no default.</param>
/// <param name="tell">Is given each new reason that the table is not plain.</param>
internal sealed class TableCheck(string table, string[] ofSomeClasses, Action<string> tell)
{
    private const string FindObstacle = """
        SELECT CASE
          WHEN relkind IS DISTINCT FROM 'r' THEN 'its table is partitioned, or is no ordinary table'
          WHEN relhasrules THEN 'its table has a rule, or had one since it was last vacuumed'
          WHEN relrowsecurity THEN 'its table has row security'
          WHEN EXISTS (SELECT FROM pg_trigger WHERE tgrelid = own.oid AND NOT tgisinternal) THEN 'its table has a trigger'
          WHEN EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND confrelid = own.oid) THEN 'its table refers to itself'
          WHEN EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND condeferred AND contype <> 'f')
            THEN 'its table has a deferred constraint'
          WHEN EXISTS (
            SELECT FROM pg_constraint JOIN pg_index ON indexrelid = conindid
            WHERE confrelid = own.oid AND condeferred AND NOT indisprimary)
            THEN 'a deferred foreign key refers to it by other than its key'
          WHEN EXISTS (
            SELECT FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
            WHERE attrelid = own.oid AND attname::text = ANY ($2) AND (atthasdef OR attidentity <> '' OR typtype = 'd'))
            THEN 'a column of a subclass has a default or a domain'
          END
        FROM to_regclass($1) AS named LEFT JOIN pg_class own ON own.oid = named
        """;

    /// <summary>How long an answer is trusted, in milliseconds. A migration may run while the server does.</summary>
    private const int Trust = 10_000;

    private readonly Lock _lock = new();
    private Task<bool>? _shared;
    private long _trustedUntil;
    private string? _obstacle;

    private bool IsTrusted => Environment.TickCount64 < Volatile.Read(ref _trustedUntil);

    /// <summary>Callers share one question, since each would otherwise take a connection for it, and all at the same moment.</summary>
    public async ValueTask<bool> IsPlainAsync(IRelationalConnection own, CancellationToken cancellationToken) =>
        IsTrusted ? _obstacle is null
        // One that has a connection may have the pool's last, so it waits for no other.
        : own.DbConnection.State == ConnectionState.Open
            ? await AskAsync((NpgsqlConnection)own.DbConnection, cancellationToken)
        : await ShareAsync(own).WaitAsync(cancellationToken);

    /// <summary>Has the next caller ask again.</summary>
    public void Forget() => Volatile.Write(ref _trustedUntil, 0);

    private Task<bool> ShareAsync(IRelationalConnection like)
    {
        async Task<bool> AskForAllAsync()
        {
            await using var connection = like.Another();
            await connection.OpenAsync();
            return await AskAsync(connection, CancellationToken.None);
        }

        lock (_lock)
        {
            return IsTrusted ? Task.FromResult(_obstacle is null)
                : _shared is { IsCompleted: false } ? _shared
                : _shared = AskForAllAsync();
        }
    }

    private async Task<bool> AskAsync(NpgsqlConnection connection, CancellationToken cancellationToken)
    {
        var until = Environment.TickCount64 + Trust;
        await using var command = new NpgsqlCommand(FindObstacle, connection);
        command.Parameters.Add(new() { Value = table });
        command.Parameters.Add(new() { Value = ofSomeClasses });
        var found = await command.ExecuteScalarAsync(cancellationToken) as string;
        if (Interlocked.Exchange(ref _obstacle, found) != found && found is not null)
        {
            tell(found);
        }

        Volatile.Write(ref _trustedUntil, until);
        return found is null;
    }
}
