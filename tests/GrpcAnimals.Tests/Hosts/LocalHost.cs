using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>A host in this process, with a database of its own. An error in its log fails the test.</summary>
internal abstract class LocalHost(Scratch scratch, LogSink log) : RestHost, IAsyncDisposable
{
    public Scratch Scratch => scratch;

    public LogSink Log => log;

    public WebApplication App { get; protected set; } = null!;

    /// <summary>Leaves the database as it is.</summary>
    public virtual async Task StopAsync()
    {
        await App.StopAsync();
        await App.DisposeAsync();
    }

    /// <summary>Removes every row, and starts the ids from 1 again.</summary>
    public async Task EmptyAsync()
    {
        await using var scope = App.Services.CreateAsyncScope();
        var type = scope.ServiceProvider.GetRequiredService<DbContextOptions>().ContextType;
        var context = (DbContext)scope.ServiceProvider.GetRequiredService(type);
        await (
            scratch.Store.IsMemory()
                ? (Task)context.Database.EnsureDeletedAsync()
                : context.Database.ExecuteSqlRawAsync(SqlToEmpty(context))
        );
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        scratch.Dispose();
        log.AssertNoErrors();
    }

    private string SqlToEmpty(DbContext context)
    {
        var (model, sql) = (context.Model.GetRelationalModel(), context.GetService<ISqlGenerationHelper>());
        var tables = model.Tables.Select(table => sql.DelimitIdentifier(table.Name)).ToList();
        if (scratch.Store.IsPostgres())
        {
            var sequences = model.Sequences.Select(own => $"ALTER SEQUENCE {sql.DelimitIdentifier(own.Name)} RESTART;");
            return $"TRUNCATE {string.Join(", ", tables)} RESTART IDENTITY; {string.Concat(sequences)}";
        }

        if (scratch.Store.IsSqlite())
        {
            // There is a table of sequences only once another has needed it.
            return $"""
                PRAGMA foreign_keys = 0; {string.Concat(tables.Select(table => $"DELETE FROM {table};"))}
                CREATE TABLE numbered (id INTEGER PRIMARY KEY AUTOINCREMENT); DROP TABLE numbered; DELETE FROM sqlite_sequence
                """;
        }

        return $"SET foreign_key_checks = 0; {string.Concat(tables.Select(table => $"TRUNCATE {table};"))} SET foreign_key_checks = 1";
    }
}
