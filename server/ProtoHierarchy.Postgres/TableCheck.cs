using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;
using ProtoHierarchy.Storage;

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

    private long _trustedUntil;
    private bool _isPlain;

    public async ValueTask<bool> IsPlainAsync(IRelationalConnection connection, CancellationToken cancellationToken)
    {
        if (Environment.TickCount64 < Volatile.Read(ref _trustedUntil))
        {
            return _isPlain;
        }

        await using var held = await connection.HoldAsync(cancellationToken);
        await using var command = new NpgsqlCommand(IsPlain, (NpgsqlConnection)connection.DbConnection);
        command.Parameters.Add(new() { Value = table });
        command.Parameters.Add(new() { Value = ofSomeClasses });
        _isPlain = await command.ExecuteScalarAsync(cancellationToken) is true;
        Volatile.Write(ref _trustedUntil, Environment.TickCount64 + Trust);
        return _isPlain;
    }
}
