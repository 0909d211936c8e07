using System.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;

namespace GrpcAnimals.Server.Storage.Copying;

internal sealed class PostgresEnd(DbContext context) : CopyEnd(context)
{
    private string _tables = "";

    protected override IsolationLevel Snapshot => IsolationLevel.RepeatableRead;

    protected override string EveryColumn =>
        "SELECT table_name, column_name FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name) WHERE table_schema = current_schema() AND table_type = 'BASE TABLE'";

    public override async Task BeginWritingAsync(string[] tables, CancellationToken cancellationToken)
    {
        await base.BeginWritingAsync(tables, cancellationToken);
        _tables = string.Join(", ", tables.Select(table => $"\"{table}\""));
        await NumberAsync($"LOCK TABLE {_tables} IN EXCLUSIVE MODE", cancellationToken);
    }

    public override void Write(string table, IColumn[] columns, IEnumerable<object[]> rows)
    {
        var connection = (NpgsqlConnection)Context.Database.GetDbConnection();
        using var import = connection.BeginBinaryImport(
            $"COPY \"{table}\" ({NamesOf(columns)}) FROM STDIN (FORMAT BINARY)"
        );
        foreach (var row in rows)
        {
            import.WriteRow(row);
        }

        import.Complete();
    }

    /// <summary>Unlike setval, this is undone with the transaction.</summary>
    public override Task SetLastIdAsync(string table, long id, CancellationToken cancellationToken) =>
        NumberAsync($"ALTER TABLE \"{table}\" ALTER \"Id\" RESTART WITH {id + 1}", cancellationToken);

    public override async Task CommitAsync(CancellationToken cancellationToken)
    {
        await NumberAsync($"ANALYZE {_tables}", cancellationToken);
        await base.CommitAsync(cancellationToken);
    }

    /// <summary>Just after a restart, a sequence has given nothing, and its last value is the next.</summary>
    protected override string SequenceOf(string table) =>
        $"SELECT last_value - (NOT is_called)::int FROM \"{table}_Id_seq\"";
}
