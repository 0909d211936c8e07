using System.Data.Common;
using System.Diagnostics;
using System.Text.Json;
using GrpcAnimals.Server.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Server.Storage.Copying;

/// <summary>Copies every row of one SQL store, as of one instant, into an empty one, in one transaction and a row at a time.</summary>
internal sealed class DatabaseCopy(Database from, Database to, TextWriter progress)
{
    /// <summary>Each after those that it refers to.</summary>
    private static readonly string[] s_tables = ["Shelters", "Animals", CopyEnd.Requests, "RecordedRevisions"];

    /// <summary>Its positions mean nothing in another database, so watchers start again there.</summary>
    private const string Log = "RecordedChanges";

    /// <summary>The number of shelters, animals, request ids and revisions.</summary>
    public async Task<long[]> RunAsync(CancellationToken cancellationToken)
    {
        if (from is MemoryDatabase || to is MemoryDatabase)
        {
            throw new StartupException("copy needs a SQLite path or a postgres:// URL on each side.");
        }

        if (from is SqliteDatabase source && !File.Exists(source.FullPath))
        {
            throw new StartupException($"There is no database at {source.FullPath}.");
        }

        await using var fromServices = await ServicesOfAsync(from, cancellationToken);
        await using var toServices = await ServicesOfAsync(to, cancellationToken);
        try
        {
            await using var reading = CopyEnd.Of(from.CreateContext(fromServices));
            await from.RequireCurrentAsync(reading.Context, cancellationToken);
            await CheckStrangersAsync(reading, cancellationToken);
            (to as SqliteDatabase)?.CreateLike(from);
            await to.PrepareAsync(toServices, sampleData: false, cancellationToken);
            await using var writing = CopyEnd.Of(to.CreateContext(toServices));
            return await CopyAsync(reading, writing, cancellationToken);
        }
        catch (Exception error) when (Database.IsOutOfOurHands(error))
        {
            throw new StartupException(
                $"Cannot copy {from.Description} to {to.Description}: {error.GetBaseException().Message}"
            );
        }
    }

    private static async Task<ServiceProvider> ServicesOfAsync(Database database, CancellationToken cancellationToken)
    {
        await database.ConnectAsync(cancellationToken);
        var services = new ServiceCollection().AddLogging();
        database.Register(services);
        return services.BuildServiceProvider();
    }

    /// <summary>Another table may be another program's, but a row without one of its columns would not be whole.</summary>
    private async Task CheckStrangersAsync(CopyEnd reading, CancellationToken cancellationToken)
    {
        foreach (var (table, column) in await reading.FindStrangersAsync(cancellationToken))
        {
            if (column is not null)
            {
                throw new StartupException(
                    $"{from.Description} has a column that would be lost: {table}.{JsonEncodedText.Encode(column)}. Nothing was copied."
                );
            }

            await progress.WriteLineAsync(
                $"The table {JsonEncodedText.Encode(table)} is not the server's, and is not copied."
            );
        }
    }

    private async Task<long[]> CopyAsync(CopyEnd reading, CopyEnd writing, CancellationToken cancellationToken)
    {
        if (
            !s_tables
                .Append(Log)
                .Order()
                .SequenceEqual(reading.Context.Model.GetRelationalModel().Tables.Select(table => table.Name).Order())
        )
        {
            throw new InvalidOperationException("The model has a table that the copy does not know.");
        }

        await writing.BeginWritingAsync(s_tables, cancellationToken);
        foreach (var table in s_tables)
        {
            if (await writing.CountAsync(table, cancellationToken) > 0)
            {
                throw new StartupException($"{to.Description} is not empty: it has {table}. Nothing was copied.");
            }
        }

        await reading.BeginReadingAsync(cancellationToken);
        var counts = new long[s_tables.Length];
        foreach (var (index, table) in s_tables.Index())
        {
            counts[index] = await reading.CountAsync(table, cancellationToken);
            var columns = writing.ColumnsOf(table);
            await using (var rows = await reading.ReadAsync(table, columns, cancellationToken))
            {
                writing.Write(table, columns, Converted(rows, reading.ColumnsOf(table), columns, table, counts[index]));
            }

            // The ids of purged rows stay used.
            if (table != CopyEnd.Requests)
            {
                var last = Math.Max(
                    await reading.LastIdAsync(table, cancellationToken),
                    await writing.LastIdAsync(table, cancellationToken)
                );
                await writing.SetLastIdAsync(table, last, cancellationToken);
            }
        }

        await writing.CommitAsync(cancellationToken);
        return counts;
    }

    /// <summary>Each row as the target stores it. A value goes through the model only where the stores keep it differently.</summary>
    private IEnumerable<object[]> Converted(
        DbDataReader rows,
        IColumn[] sources,
        IColumn[] targets,
        string table,
        long total
    )
    {
        var pairs = targets
            .Select(target => (From: sources.Single(source => source.Name == target.Name), To: target))
            .ToArray();
        var (values, done, shown) = (new object[pairs.Length], 0L, Stopwatch.StartNew());
        while (rows.Read())
        {
            rows.GetValues(values);
            for (var index = 0; index < values.Length; index++)
            {
                values[index] =
                    values[index] is DBNull ? DBNull.Value : Convert(values[index], pairs[index].From, pairs[index].To);
            }

            yield return values;
            if (++done == total || shown.Elapsed.TotalSeconds >= 1)
            {
                progress.WriteLine($"{table}: {done:N0} of {total:N0}");
                shown.Restart();
            }
        }
    }

    private static object Convert(object stored, IColumn from, IColumn to)
    {
        var value = System.Convert.ChangeType(
            stored,
            Nullable.GetUnderlyingType(from.ProviderClrType) ?? from.ProviderClrType,
            null
        );
        if (from.ProviderClrType == to.ProviderClrType)
        {
            return value;
        }

        value = from.StoreTypeMapping.Converter?.ConvertFromProvider(value) ?? value;
        return to.StoreTypeMapping.Converter?.ConvertToProvider(value) ?? value;
    }
}
