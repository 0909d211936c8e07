using System.Data;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace GrpcAnimals.Server.Storage.Copying;

internal sealed class SqliteEnd(DbContext context) : CopyEnd(context)
{
    /// <summary>That is the driver's way to ask for a transaction that takes no write lock.</summary>
    protected override IsolationLevel Snapshot => IsolationLevel.ReadUncommitted;

    protected override string EveryColumn =>
        "SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*'";

    /// <summary>Each row goes into ten indexes, which the default cache of 2 MB would write out again and again.</summary>
    public override async Task BeginWritingAsync(string[] tables, CancellationToken cancellationToken)
    {
        await base.BeginWritingAsync(tables, cancellationToken);
        await NumberAsync("PRAGMA cache_size = -32000", cancellationToken);
    }

    public override void Write(string table, IColumn[] columns, IEnumerable<object[]> rows)
    {
        var names = columns.Select((_, index) => $"@{index}").ToList();
        using var insert = (SqliteCommand)Command(
            $"INSERT INTO \"{table}\" ({NamesOf(columns)}) VALUES ({string.Join(", ", names)})"
        );
        var parameters = names.ConvertAll(name => insert.Parameters.AddWithValue(name, null));
        foreach (var row in rows)
        {
            for (var index = 0; index < row.Length; index++)
            {
                parameters[index].Value = row[index];
            }

            insert.ExecuteNonQuery();
        }
    }

    public override Task SetLastIdAsync(string table, long id, CancellationToken cancellationToken) =>
        NumberAsync(
            $"DELETE FROM sqlite_sequence WHERE name = '{table}'; INSERT INTO sqlite_sequence VALUES ('{table}', {id})",
            cancellationToken
        );

    protected override string SequenceOf(string table) => $"SELECT seq FROM sqlite_sequence WHERE name = '{table}'";
}
