using System.Data.Common;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace GrpcAnimals.Tests;

/// <summary>One column of one row, as it is stored.</summary>
/// <param name="Table">The row's.</param>
/// <param name="Row">Its key.</param>
/// <param name="Owners">Each row that it is, or is a part or a link of, as <c>Ticket 1</c>.</param>
/// <param name="Column">The name of the column.</param>
/// <param name="Value">What it holds.</param>
internal sealed record StoredCell(string Table, string Row, string Owners, string Column, string Value);

/// <summary>Reads all that a database holds, around the model's converters and getters.</summary>
internal static class StoredCells
{
    public static Task<HashSet<StoredCell>> CellsAsync<TContext>(this SampleHost host)
        where TContext : DbContext =>
        host.UseAsync(
            (TContext context) => context.Database.IsRelational() ? ReadTablesAsync(context) : ReadEntriesAsync(context)
        );

    public static Task<HashSet<StoredCell>> CellsAsync(this SampleHost host) => host.CellsAsync<DbContext>();

    /// <summary>The cells that came, went or got another value.</summary>
    public static List<StoredCell> Beside(this HashSet<StoredCell> before, HashSet<StoredCell> after) =>
        [.. before.Except(after), .. after.Except(before)];

    /// <summary>The names of the columns that a call changes, each once.</summary>
    public static async Task<string[]> ChangedByAsync(this SampleHost host, Func<Task> call)
    {
        var before = await host.CellsAsync();
        await call();
        return
        [
            .. before
                .Beside(await host.CellsAsync())
                .Select(cell => cell.Column)
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];
    }

    private static async Task<HashSet<StoredCell>> ReadTablesAsync(DbContext context)
    {
        var (cells, quote) = (new HashSet<StoredCell>(), context.Database.IsMySql() ? '`' : '"');
        await context.Database.OpenConnectionAsync();
        foreach (var table in context.Model.GetRelationalModel().Tables)
        {
            var columns = table.Columns.Where(column => column.Name != "xmin").ToList();
            var names = columns.Select(column =>
                $"{quote}{column.Name}{quote}{(context.Database.IsNpgsql() ? "::text" : "")}"
            );
            await using DbCommand command = context.Database.GetDbConnection().CreateCommand();
            command.CommandText = $"SELECT {string.Join(", ", names)} FROM {quote}{table.Name}{quote}";
            await using var row = await command.ExecuteReaderAsync();
            while (await row.ReadAsync())
            {
                cells.UnionWith(
                    CellsOf(
                        table.Name,
                        [
                            .. columns.Select(
                                (column, place) =>
                                    (
                                        column.Name,
                                        column.PropertyMappings.Select(own => own.Property).ToArray(),
                                        row.IsDBNull(place) ? null : row.GetValue(place)
                                    )
                            ),
                        ]
                    )
                );
            }
        }

        return cells;
    }

    private static async Task<HashSet<StoredCell>> ReadEntriesAsync(DbContext context)
    {
        var set = typeof(DbContext).GetMethod(nameof(DbContext.Set), [typeof(string)])!;
        foreach (var type in context.Model.GetEntityTypes().Where(type => type.BaseType is null && !type.IsOwned()))
        {
            await EntityFrameworkQueryableExtensions.LoadAsync(
                EntityFrameworkQueryableExtensions.IgnoreQueryFilters(
                    (dynamic)set.MakeGenericMethod(type.ClrType).Invoke(context, [type.Name])!
                )
            );
        }

        return
        [
            .. context
                .ChangeTracker.Entries()
                .SelectMany(entry =>
                    CellsOf(
                        entry.Metadata.GetRootType().ShortName(),
                        [
                            .. entry.Properties.Select(own =>
                                (own.Metadata.Name, new[] { own.Metadata }, own.CurrentValue)
                            ),
                        ]
                    )
                ),
        ];
    }

    private static IEnumerable<StoredCell> CellsOf(
        string table,
        List<(string Name, IProperty[] Properties, object? Value)> row
    )
    {
        var key = string.Join(
            ',',
            row.Where(cell => cell.Properties.Any(own => own.IsPrimaryKey())).Select(cell => Text(cell.Value))
        );
        var owners = row.SelectMany(cell =>
                cell.Properties.SelectMany(OwnersOf).Select(type => $"[{type.ShortName()} {Text(cell.Value)}]")
            )
            .Distinct();
        return row.Where(cell => cell.Value is not null)
            .Select(cell => new StoredCell(table, key, string.Concat(owners), cell.Name, Text(cell.Value)));
    }

    private static string Text(object? value) =>
        value switch
        {
            string text => text,
            Guid id => id.ToString(),
            double number => number.ToString(System.Globalization.CultureInfo.InvariantCulture),
            Museum.ItemId id => Text(id.Value),
            _ => JsonSerializer.Serialize(value),
        };

    private static IEnumerable<IEntityType> OwnersOf(IProperty column) =>
        column
            .GetContainingForeignKeys()
            .Where(key => key.IsOwnership || key.GetReferencingSkipNavigations().Any())
            .SelectMany(key => key.PrincipalKey.Properties.SelectMany(OwnersOf))
            .Concat(column.IsPrimaryKey() ? [((IEntityType)column.DeclaringType).GetRootType()] : []);
}
