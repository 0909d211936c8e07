using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage;

/// <summary>One command of the library's own, for what EF cannot say. Every value is a parameter.</summary>
internal sealed class RawSql(UnitOfWork unit)
{
    private readonly ISqlGenerationHelper _sql = unit.Context.GetService<ISqlGenerationHelper>();
    private readonly List<object> _parameters = [];

    /// <summary>Text that is to stand in the command as it is.</summary>
    public static string Verbatim(string sql) => sql.Replace("{", "{{").Replace("}", "}}");

    public string Name(ITable table) => Verbatim(_sql.DelimitIdentifier(table.Name, table.Schema));

    public string Name(IColumn column) => Verbatim(_sql.DelimitIdentifier(column.Name));

    /// <summary>A parameter, with the value as EF would store it.</summary>
    public string Value(IProperty property, object? value)
    {
        using var command = unit.Context.Database.GetDbConnection().CreateCommand();
        var name = _sql.GenerateParameterName($"v{_parameters.Count}");
        _parameters.Add(property.GetRelationalTypeMapping().CreateParameter(command, name, value));
        return $"{{{_parameters.Count - 1}}}";
    }

    /// <summary>The condition for an entity's row in one of its tables.</summary>
    public string IsRowOf(EntityEntry entry, ITable table) =>
        string.Join(
            " AND ",
            entry
                .Metadata.FindPrimaryKey()!
                .Properties.Select(part =>
                    $"{Name(table.FindColumn(part)!)} = {Value(part, entry.Property(part).CurrentValue)}"
                )
        );

    public async Task RunAsync(IEnumerable<string> statements, bool isAsync = true)
    {
        await unit.RequireTransactionAsync();
        var (database, text) = (unit.Context.Database, string.Join(";\n", statements));
        _ = isAsync
            ? await database.ExecuteSqlRawAsync(text, _parameters, unit.CancellationToken)
            : database.ExecuteSqlRaw(text, _parameters);
    }
}
