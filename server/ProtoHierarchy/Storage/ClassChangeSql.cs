using System.Data.Common;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Storage;

/// <summary>
/// The statements that store a row as another class. A table that both classes have keeps its row, and a value that
/// moves to another table is copied by the database, so none goes through its converter again.
/// </summary>
/// <param name="unit">Runs them.</param>
/// <param name="old">The row as it is stored.</param>
/// <param name="next">The row as it is to be.</param>
/// <param name="kept">The properties of the new class that keep a value, each with the one that has it.</param>
/// <param name="lostObjects">The owned objects that only the old class has, each after its owner.</param>
internal sealed class ClassChangeSql(
    UnitOfWork unit,
    EntityEntry old,
    EntityEntry next,
    Dictionary<IProperty, IProperty> kept,
    List<EntityEntry> lostObjects
)
{
    private readonly RawSql _sql = new(unit);
    private readonly List<ITable> _oldTables = TablesOf(old.Metadata);

    public static bool IsLeftToStore(IProperty property, object? value) =>
        property.IsMadeByStore()
        || (
            property.ValueGenerated.HasFlag(ValueGenerated.OnAdd)
            && !property.IsKey()
            && Equals(value, property.Sentinel)
        );

    public async Task RunAsync()
    {
        var newTables = TablesOf(next.Metadata);
        List<string?> statements =
        [
            .. from owned in Enumerable.Reverse(lostObjects)
            where !owned.Metadata.IsMappedToJson()
            from table in TablesOf(owned.Metadata).Except(_oldTables)
            select Delete(owned, table),
            .. newTables.Select(table => _oldTables.Contains(table) ? Update(table) : Insert(table)),
            .. _oldTables.Except(newTables).Reverse().Select(table => Delete(old, table)),
        ];
        try
        {
            await _sql.RunAsync(statements.OfType<string>());
        }
        catch (DbException error)
        {
            throw new DbUpdateException("The database refused a change of class.", error, [next]);
        }
    }

    /// <summary>The base's come first.</summary>
    private static List<ITable> TablesOf(IEntityType type) =>
        [.. type.GetTableMappings().Select(mapping => mapping.Table)];

    /// <summary>The columns of some members, and those of the value objects among them.</summary>
    private static IEnumerable<(IProperty Property, object? Value)> ValuesOf(
        IEnumerable<IPropertyBase> members,
        Row? holder
    ) =>
        from member in members
        let value = holder is null ? null : Member.Of(member).Get(holder)
        let parts = member.IsCollection
            ? null
            : (member as IComplexProperty)?.ComplexType ?? (ITypeBase?)(member as INavigation)?.TargetEntityType
        from pair in member is IProperty property ? [(property, value)]
        : parts is null ? []
        : ValuesOf(
            Factory.MappedIn(parts).Where(part => (part as IProperty)?.IsPrimaryKey() != true),
            value is null ? null : new Row(value)
        )
        select pair;

    private string Delete(EntityEntry entry, ITable table) =>
        $"DELETE FROM {_sql.Name(table)} WHERE {_sql.IsRowOf(entry, table)}";

    private string? Update(ITable table)
    {
        var values = GainedIn(table);
        var lostJson = old
            .Metadata.GetComplexProperties()
            .Except(next.Metadata.GetComplexProperties())
            .Select(ITypeBase (part) => part.ComplexType)
            .Concat(lostObjects.Select(owned => owned.Metadata).Where(type => TablesOf(type).Contains(table)))
            .Select(type => table.FindColumn(type.GetContainerColumnName() ?? ""));
        var lost = old
            .Metadata.GetFlattenedProperties()
            .Concat(
                lostObjects
                    .SelectMany(owned => owned.Metadata.GetFlattenedProperties())
                    .Where(part => !part.IsPrimaryKey())
            )
            .Except([.. next.Metadata.GetFlattenedProperties(), .. kept.Values])
            .Where(property => !property.IsMadeByStore())
            .Select(table.FindColumn);
        foreach (var column in lost.Concat(lostJson).OfType<IColumn>())
        {
            values.TryAdd(column, "NULL");
        }

        var assignments = string.Join(", ", values.Select(value => $"{_sql.Name(value.Key)} = {value.Value}"));
        return values.Count == 0
            ? null
            : $"UPDATE {_sql.Name(table)} SET {assignments} WHERE {_sql.IsRowOf(old, table)}";
    }

    private string Insert(ITable table)
    {
        var values = GainedIn(table);
        var inherited = next.Metadata.GetFlattenedProperties().Intersect(old.Metadata.GetFlattenedProperties());
        foreach (var (property, earlier) in inherited.Select(own => KeyValuePair.Create(own, own)).Concat(kept))
        {
            if (table.FindColumn(property) is { } column && !property.IsMadeByStore())
            {
                var source = _oldTables.First(own => own.FindColumn(earlier) is not null);
                values.TryAdd(
                    column,
                    $"(SELECT {_sql.Name(source.FindColumn(earlier)!)} FROM {_sql.Name(source)} WHERE {_sql.IsRowOf(old, source)})"
                );
            }
        }

        return $"INSERT INTO {_sql.Name(table)} ({string.Join(", ", values.Keys.Select(_sql.Name))}) VALUES ({string.Join(", ", values.Values)})";
    }

    /// <summary>The discriminator, and what only the new class has.</summary>
    private Dictionary<IColumn, string> GainedIn(ITable table)
    {
        var values = new Dictionary<IColumn, string>();
        if (next.Metadata.FindDiscriminatorProperty() is { } name && table.FindColumn(name) is { } discriminator)
        {
            values[discriminator] = _sql.Value(name, next.Metadata.GetDiscriminatorValue());
        }

        var gained = Factory.MappedIn(next.Metadata).Except([.. Factory.MappedIn(old.Metadata), .. kept.Keys]);
        foreach (var (property, value) in ValuesOf(gained, new Row(next.Entity, unit.Context)))
        {
            if (
                table.FindColumn(property) is { } column
                && (IsLeftToStore(property, value) ? DefaultOf(property) : _sql.Value(property, value)) is { } text
            )
            {
                values[column] = text;
            }
        }

        return values;
    }

    private string? DefaultOf(IProperty property) =>
        property.GetDefaultValueSql() is { } expression ? RawSql.Verbatim($"({expression})")
        : property.TryGetDefaultValue(out var value) ? _sql.Value(property, value)
        : null;
}
