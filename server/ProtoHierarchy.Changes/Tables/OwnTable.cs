using System.Data.Common;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>
/// A table of the package's. It is read and written in SQL, since a save of its own would run the application's hooks
/// again, and a query would need a class in the application's model.
/// </summary>
internal abstract partial class OwnTable(DbContext context, IEntityType type)
{
    private readonly ISqlGenerationHelper _sql = context.GetService<ISqlGenerationHelper>();

    public bool IsPostgres { get; } = Providers.Of(context) == Provider.Postgres;

    public string Name => _sql.DelimitIdentifier(type.GetTableName()!, type.GetSchema());

    /// <summary>A time as the tables keep it: in microseconds since 1970.</summary>
    public static long Stored(DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Runs a command on the connection of some work, and gives its rows to <paramref name="read"/>.</summary>
    public static async Task<T> ReadAsync<T>(UnitOfWork work, Statement statement, Func<DbDataReader, Task<T>> read)
    {
        var database = work.Context.Database;
        await database.OpenConnectionAsync(work.CancellationToken);
        try
        {
            await using var command = statement.On(
                database.GetDbConnection(),
                database.CurrentTransaction?.GetDbTransaction()
            );
            await using var rows = await command.ExecuteReaderAsync(work.CancellationToken);
            return await read(rows);
        }
        finally
        {
            await database.CloseConnectionAsync();
        }
    }

    /// <summary>Puts the model's names in place of <c>[Table]</c> and of each property in brackets.</summary>
    protected string Named(string sql) =>
        Placeholder()
            .Replace(sql, found =>
                found.Groups[1].Value is var name && name == "Table"
                    ? Name
                    : _sql.DelimitIdentifier(type.FindProperty(name)!.GetColumnName())
            );

    [GeneratedRegex(@"\[(\w+)\]")]
    private static partial Regex Placeholder();
}
