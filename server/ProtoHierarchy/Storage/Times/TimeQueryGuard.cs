using System.Diagnostics;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace ProtoHierarchy.Storage.Times;

/// <summary>
/// Refuses the queries that <see cref="TimeQueries"/> would have put right, in a context whose options lack it. A
/// model cannot add to the options, but EF's diagnostics show each command before it runs.
/// </summary>
internal sealed class TimeQueryGuard : IObserver<KeyValuePair<string, object?>>
{
    public static void WatchIfNeeded(DbContext context)
    {
        var replaced = context.GetService<IDbContextOptions>().FindExtension<CoreOptionsExtension>()?.ReplacedServices;
        if (replaced?.Values.Contains(typeof(TimeQueries)) != true)
        {
            (context.GetService<DiagnosticSource>() as DiagnosticListener)?.Subscribe(new TimeQueryGuard(), name =>
                name == RelationalEventId.CommandExecuting.Name
            );
        }
    }

    public void OnNext(KeyValuePair<string, object?> value)
    {
        if (
            value.Value
                is CommandEventData
                {
                    CommandSource: CommandSource.LinqQuery
                        or CommandSource.ExecuteUpdate
                        or CommandSource.ExecuteDelete,
                    Command.CommandText: var sql,
                    Context: { } context,
                }
            && (sql.Contains("strftime(") || sql.Contains("julianday(") || sql.Contains("date(\""))
            && MicrosecondTimes
                .ColumnsOf(context.Model)
                .FirstOrDefault(column =>
                    sql.Contains($"\"{column.Name}\"") && sql.Contains($"\"{column.Table.Name}\"")
                )
                is { } column
        )
        {
            throw new InvalidOperationException(
                $"This query calculates with times, and {column.Table.Name}.{column.Name} holds microseconds, which SQLite would misread. Call UseProtoHierarchy() on the options of {context.GetType().Name}."
            );
        }
    }

    public void OnCompleted() { }

    public void OnError(Exception error) { }
}
