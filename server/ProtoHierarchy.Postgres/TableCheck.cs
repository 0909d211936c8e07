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
    private const string Changed = "the table has changed";

    /// <summary>How long an answer is trusted, in milliseconds. An obstacle may go, and no statement would tell of that.</summary>
    private const int Trust = 10_000;

    private static readonly string s_findObstacle = $"""
        SELECT {FingerprintOf("own.oid")}, CASE
          WHEN current_setting('default_transaction_isolation') NOT LIKE 'read %' THEN 'its transactions are not READ COMMITTED'
          WHEN relkind IS DISTINCT FROM 'r' THEN 'its table is partitioned, or is no ordinary table'
          WHEN relhasrules THEN 'its table has a rule, or had one since it was last vacuumed'
          WHEN relrowsecurity THEN 'its table has row security'
          WHEN EXISTS (SELECT FROM pg_trigger WHERE tgrelid = own.oid AND NOT tgisinternal) THEN 'its table has a trigger'
          WHEN EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND confrelid = own.oid) THEN 'its table refers to itself'
          WHEN EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND condeferred AND contype <> 'f')
            THEN 'its table has a deferred constraint'
          WHEN EXISTS (
            SELECT FROM pg_constraint JOIN pg_index ON indexrelid = conindid
            WHERE confrelid = own.oid AND NOT indisprimary)
            THEN 'a foreign key refers to it by other than its key'
          WHEN EXISTS (
            SELECT FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
            WHERE attrelid = own.oid AND attname::text = ANY ($2) AND (atthasdef OR attidentity <> '' OR typtype = 'd'))
            THEN 'a column of a subclass has a default or a domain'
          END
        FROM to_regclass($1) AS named LEFT JOIN pg_class own ON own.oid = named
        """;

    private readonly Lock _lock = new();
    private Task<bool>? _shared;
    private long _trustedUntil;
    private string? _obstacle;

    /// <summary>That of the table when it was last found plain.</summary>
    private long _fingerprint;

    private bool IsTrusted => Environment.TickCount64 < Volatile.Read(ref _trustedUntil);

    /// <summary>
    /// A condition that holds if the table is as it was when it was found plain, and otherwise fails its statement. Once
    /// a transaction has the lock for a write, no migration can come between this and the commit.
    /// </summary>
    /// <param name="parameters">How many the statement has, before the one that <see cref="Guarded"/> adds.</param>
    public string GuardAfter(int parameters)
    {
        var id = $"E'{table.Replace(@"\", @"\\").Replace("'", "''")}'::regclass";
        var isSame = $"{FingerprintOf(id)} = ${parameters + 1} AND NOT row_security_active({id})";
        return $"CAST(CASE WHEN {isSame} THEN 'true' ELSE '{Changed}' END AS boolean)";
    }

    /// <summary>Whether a statement failed for the state of its table, which the next caller then heeds.</summary>
    public bool LearnFrom(PostgresException error)
    {
        if (error.Routine == "boolin" && error.MessageText.Contains(Changed))
        {
            Volatile.Write(ref _trustedUntil, 0);
            return true;
        }

        // A column is gone, is of another type or is forbidden. EF names only those of the row's own class.
        if (error.SqlState.StartsWith("42", StringComparison.Ordinal))
        {
            Keep($"PostgreSQL refused their statement: {error.MessageText}", Environment.TickCount64);
            return true;
        }

        return false;
    }

    public NpgsqlBatchCommand Guarded(NpgsqlBatchCommand command)
    {
        command.Parameters.Add(new NpgsqlParameter<long> { TypedValue = Volatile.Read(ref _fingerprint) });
        return command;
    }

    /// <summary>Callers share one question, since each would otherwise take a connection for it, and all at the same moment.</summary>
    public async ValueTask<bool> IsPlainAsync(IRelationalConnection own, CancellationToken cancellationToken) =>
        IsTrusted ? _obstacle is null
        // One that has a connection may have the pool's last, so it waits for no other.
        : own.DbConnection.State == ConnectionState.Open
            ? await AskAsync((NpgsqlConnection)own.DbConnection, cancellationToken)
        : await ShareAsync(own).WaitAsync(cancellationToken);

    /// <summary>
    /// A number that changes with any obstacle but row security, and is far cheaper to find. A trigger, rule, default,
    /// constraint or domain has an id of its own, and depends on the table or the table on it.
    /// </summary>
    private static string FingerprintOf(string id) =>
        $"""
            (SELECT sum(objid::int) + sum(refobjid::int) FROM pg_depend
            WHERE (refclassid, refobjid) = ('pg_class'::regclass, {id}) OR (classid, objid) = ('pg_class'::regclass, {id}))
            """;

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
        var asked = Environment.TickCount64;
        await using var command = new NpgsqlCommand(s_findObstacle, connection);
        command.Parameters.Add(new() { Value = table });
        command.Parameters.Add(new() { Value = ofSomeClasses });
        await using var reader = await command.ExecuteReaderAsync(cancellationToken);
        await reader.ReadAsync(cancellationToken);
        var found = reader.GetValue(1) as string;
        if (found is null)
        {
            Volatile.Write(ref _fingerprint, reader.GetInt64(0));
        }

        Keep(found, asked);
        return found is null;
    }

    private void Keep(string? obstacle, long asOf)
    {
        if (Interlocked.Exchange(ref _obstacle, obstacle) != obstacle && obstacle is not null)
        {
            tell(obstacle);
        }

        Volatile.Write(ref _trustedUntil, asOf + Trust);
    }
}
