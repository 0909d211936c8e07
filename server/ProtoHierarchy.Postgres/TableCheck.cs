using System.Data;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace ProtoHierarchy.Postgres;

/// <summary>Asks the catalog whether a table has more than its model says, so that one statement is not the same as many.</summary>
/// <param name="table">Its name, quoted.</param>
/// <param name="ofSomeClasses">The columns that EF leaves out for some rows, and that so must have no default.</param>
internal sealed class TableCheck(string table, string[] ofSomeClasses)
{
    private const string IsPlain = """
        SELECT relkind = 'r' AND NOT relhasrules AND NOT relrowsecurity
          AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = own.oid AND NOT tgisinternal)
          AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = own.oid AND (confrelid = own.oid OR condeferred AND contype <> 'f'))
          AND NOT EXISTS (
            SELECT FROM pg_constraint JOIN pg_index ON indexrelid = conindid
            WHERE confrelid = own.oid AND condeferred AND NOT indisprimary)
          AND NOT EXISTS (
            SELECT FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
            WHERE attrelid = own.oid AND attname::text = ANY ($2) AND (atthasdef OR attidentity <> '' OR typtype = 'd'))
        FROM pg_class own WHERE oid = to_regclass($1)
        """;

    /// <summary>How long an answer is trusted, in milliseconds. A migration may run while the server does.</summary>
    private const int Trust = 10_000;

    private readonly Lock _lock = new();
    private Task<bool>? _shared;
    private long _trustedUntil;
    private bool _isPlain;

    private bool IsTrusted => Environment.TickCount64 < Volatile.Read(ref _trustedUntil);

    /// <summary>Callers share one question, since each would otherwise take a connection for it, and all at the same moment.</summary>
    public async ValueTask<bool> IsPlainAsync(IRelationalConnection own, CancellationToken cancellationToken) =>
        IsTrusted ? _isPlain
        // One that has a connection may have the pool's last, so it waits for no other.
        : own.DbConnection.State == ConnectionState.Open
            ? await AskAsync((NpgsqlConnection)own.DbConnection, cancellationToken)
        : await ShareAsync(own).WaitAsync(cancellationToken);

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
            return IsTrusted ? Task.FromResult(_isPlain)
                : _shared is { IsCompleted: false } ? _shared
                : _shared = AskForAllAsync();
        }
    }

    private async Task<bool> AskAsync(NpgsqlConnection connection, CancellationToken cancellationToken)
    {
        var until = Environment.TickCount64 + Trust;
        await using var command = new NpgsqlCommand(IsPlain, connection);
        command.Parameters.Add(new() { Value = table });
        command.Parameters.Add(new() { Value = ofSomeClasses });
        _isPlain = await command.ExecuteScalarAsync(cancellationToken) is true;
        Volatile.Write(ref _trustedUntil, until);
        return _isPlain;
    }
}
