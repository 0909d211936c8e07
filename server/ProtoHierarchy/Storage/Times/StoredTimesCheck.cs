using System.Data.Common;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.Times;

/// <summary>
/// Stops start-up if a column that the model takes for microseconds holds times in another format. Reading such a row
/// is refused anyway, but a comparison in SQL would quietly go wrong.
/// </summary>
internal sealed class StoredTimesCheck(Stores stores, IServiceScopeFactory scopes) : IHostedService
{
    /// <summary>Rows from before the library came are the first ones, and start-up must not take longer as tables grow.</summary>
    private const int Sample = 1000;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        var wrong = new List<string>();
        foreach (var store in stores.All.Where(store => MicrosecondTimes.ColumnsOf(store.Database.Model).Any()))
        {
            using var startup = new StartupContext(store.Source, scopes);
            var context = startup.Context;

            // Opening a connection would create the file, which the application may take as its sign to make tables.
            if (!await context.Database.CanConnectAsync(cancellationToken))
            {
                continue;
            }

            await context.Database.OpenConnectionAsync(cancellationToken);
            foreach (var column in MicrosecondTimes.ColumnsOf(store.Database.Model))
            {
                if (await HoldsOtherFormatAsync(context, column, cancellationToken))
                {
                    wrong.Add($"{column.Table.Name}.{column.Name}");
                }
            }
        }

        if (wrong.Count > 0)
        {
            throw new InvalidOperationException(
                $"These columns hold times in another format: {string.Join(", ", wrong)}. {MicrosecondTimeMapping.Remedy}"
            );
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static async Task<bool> HoldsOtherFormatAsync(
        DbContext context,
        IColumn column,
        CancellationToken cancellationToken
    )
    {
        var sql = context.GetService<ISqlGenerationHelper>();
        await using var command = context.Database.GetDbConnection().CreateCommand();
        command.CommandText = $"""
            SELECT 1 FROM (SELECT t.{sql.DelimitIdentifier(column.Name)} AS time FROM {sql.DelimitIdentifier(
                column.Table.Name
            )} AS t NOT INDEXED LIMIT {Sample})
            WHERE CAST(time AS TEXT) <> CAST(CAST(time AS INTEGER) AS TEXT)
            """;
        try
        {
            return await command.ExecuteScalarAsync(cancellationToken) is not null;
        }
        catch (DbException)
        {
            // The application may migrate later.
            return false;
        }
    }
}
