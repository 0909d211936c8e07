using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace GrpcAnimals.Server.Storage.Copying;

/// <summary>A database that a copy reads or writes. It goes by columns, not entities, so no hook moves a time or an etag.</summary>
internal abstract class CopyEnd(DbContext context) : IAsyncDisposable
{
    public const string Requests = "RecordedRequests";

    private DbCommand? _reading;

    public DbContext Context => context;

    /// <summary>The level at which a transaction sees one instant and keeps no writer waiting.</summary>
    protected abstract IsolationLevel Snapshot { get; }

    /// <summary>A query for the table and the name of each column.</summary>
    protected abstract string EveryColumn { get; }

    public static CopyEnd Of(DbContext context) =>
        context.Database.IsSqlite() ? new SqliteEnd(context) : new PostgresEnd(context);

    public IColumn[] ColumnsOf(string table) => [.. context.Model.GetRelationalModel().FindTable(table, null)!.Columns];

    public Task BeginReadingAsync(CancellationToken cancellationToken) =>
        context.Database.BeginTransactionAsync(Snapshot, cancellationToken);

    /// <summary>Begins a transaction beside which nobody else can write to these tables.</summary>
    public virtual Task BeginWritingAsync(string[] tables, CancellationToken cancellationToken) =>
        context.Database.BeginTransactionAsync(cancellationToken);

    public Task<long> CountAsync(string table, CancellationToken cancellationToken) =>
        NumberAsync($"SELECT count(*) {From(table)}", cancellationToken);

    public Task<DbDataReader> ReadAsync(string table, IColumn[] columns, CancellationToken cancellationToken)
    {
        _reading?.Dispose();
        _reading = Command($"SELECT {NamesOf(columns)} {From(table)} ORDER BY \"Id\"");
        return _reading.ExecuteReaderAsync(cancellationToken);
    }

    /// <summary>What the database has that the model does not: a table's name, or a table's and a column's.</summary>
    public async Task<List<(string Table, string? Column)>> FindStrangersAsync(CancellationToken cancellationToken)
    {
        var (model, found) = (context.Model.GetRelationalModel(), new List<(string, string?)>());
        await context.Database.OpenConnectionAsync(cancellationToken);
        await using var command = Command(EveryColumn);
        await using var rows = await command.ExecuteReaderAsync(cancellationToken);
        while (await rows.ReadAsync(cancellationToken))
        {
            var (table, column) = (rows.GetString(0), rows.GetString(1));
            var known = model.FindTable(table, null);
            if (known?.FindColumn(column) is null && !table.StartsWith("__EF", StringComparison.Ordinal))
            {
                found.Add((table, known is null ? null : column));
            }
        }

        return [.. found.Distinct()];
    }

    public abstract void Write(string table, IColumn[] columns, IEnumerable<object[]> rows);

    /// <summary>The highest id that the table has ever given, or holds.</summary>
    public async Task<long> LastIdAsync(string table, CancellationToken cancellationToken) =>
        Math.Max(
            await NumberAsync(SequenceOf(table), cancellationToken),
            await NumberAsync($"SELECT max(\"Id\") {From(table)}", cancellationToken)
        );

    public abstract Task SetLastIdAsync(string table, long id, CancellationToken cancellationToken);

    public virtual Task CommitAsync(CancellationToken cancellationToken) =>
        context.Database.CommitTransactionAsync(cancellationToken);

    public ValueTask DisposeAsync()
    {
        _reading?.Dispose();
        return context.DisposeAsync();
    }

    protected static string NamesOf(IColumn[] columns) =>
        string.Join(", ", columns.Select(column => $"\"{column.Name}\""));

    /// <summary>A query for the last id that the table gave.</summary>
    protected abstract string SequenceOf(string table);

    protected DbCommand Command(string sql)
    {
        var command = context.Database.GetDbConnection().CreateCommand();
        (command.CommandText, command.Transaction) = (sql, context.Database.CurrentTransaction?.GetDbTransaction());
        return command;
    }

    protected async Task<long> NumberAsync(string sql, CancellationToken cancellationToken)
    {
        await using var command = Command(sql);
        return await command.ExecuteScalarAsync(cancellationToken) as long? ?? 0;
    }

    /// <summary>The row that a server's health check writes is no data.</summary>
    private static string From(string table) =>
        $"FROM \"{table}\"{(table == Requests ? " WHERE \"Id\" <> 'health'" : "")}";
}
