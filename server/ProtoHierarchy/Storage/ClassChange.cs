using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ModelUtils;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage;

/// <summary>Changes the class of a stored row. EF cannot, so a new entity takes over the old one's row.</summary>
internal sealed class ClassChange
{
    private readonly UnitOfWork _work;
    private readonly EntityEntry _old;
    private readonly EntityEntry _new;
    private readonly Provider _provider;

    /// <param name="work">Where the row is tracked.</param>
    /// <param name="old">The tracked entity.</param>
    /// <param name="entity">A new entity of the other class, which is not tracked.</param>
    public ClassChange(UnitOfWork work, object old, object entity)
    {
        (_work, _provider) = (work, Providers.Of(work.Context));
        (_old, _new) = (work.Context.Entry(old), work.Context.Entry(entity));
    }

    private bool IsOneTable =>
        _provider != Provider.InMemory
        && _old.Metadata.GetMappingStrategy() == RelationalAnnotationNames.TphMappingStrategy;

    private IEnumerable<IProperty> Shared =>
        _new
            .Metadata.GetProperties()
            .Intersect(_old.Metadata.GetProperties())
            .Where(property => property != _new.Metadata.FindDiscriminatorProperty());

    /// <summary>Why the tables do not allow the change, or null if they do.</summary>
    public string? FindObstacle()
    {
        // In one table the row stays, so only a reference to the class that it leaves can break.
        var isInsertedAgain = !IsOneTable && _provider != Provider.InMemory;
        var broken = _old
            .Metadata.GetReferencingForeignKeys()
            .FirstOrDefault(key =>
                !key.IsBaseLinking()
                && (!key.PrincipalEntityType.IsAssignableFrom(_new.Metadata) || key.IsOwnership || isInsertedAgain)
            );
        if (broken is not null)
        {
            return broken.IsOwnership
                ? $"EF cannot move its owned {broken.PrincipalToDependent?.Name} to another class"
                : $"rows of {broken.DeclaringEntityType.ShortName()} can refer to it";
        }

        var hasIdentity =
            _provider == Provider.SqlServer
            && Key.Any(part => part.ValueGenerated != ValueGenerated.Never && part.ClrType != typeof(Guid));
        return isInsertedAgain && hasIdentity ? "the database would not let it keep its id" : null;
    }

    private IReadOnlyList<IProperty> Key => _old.Metadata.FindPrimaryKey()!.Properties;

    /// <summary>Gives the new entity the values that both classes have.</summary>
    public void CopyShared()
    {
        foreach (var property in Shared)
        {
            _new.Property(property).CurrentValue = _old.Property(property).CurrentValue;
        }

        foreach (var part in _new.Metadata.GetComplexProperties().Intersect(_old.Metadata.GetComplexProperties()))
        {
            _new.Member(part).CurrentValue = _old.Member(part).CurrentValue;
        }
    }

    /// <summary>Leaves the row stored as the new class with its old shared values, and the entity tracked as a change to that.</summary>
    public async Task ReplaceAsync()
    {
        var changes = Shared
            .Select(property => (Entry: _new.Property(property), Value: _new.Property(property).CurrentValue))
            .Where(change => !Equals(change.Value, _old.Property(change.Entry.Metadata).CurrentValue))
            .ToList();
        changes.ForEach(change => change.Entry.CurrentValue = _old.Property(change.Entry.Metadata).CurrentValue);
        if (IsOneTable)
        {
            await RelabelAsync(_old.Metadata, _new.Metadata);
            Release();
            _new.State = EntityState.Modified;
            foreach (var gained in _new.Metadata.GetProperties().Except(_old.Metadata.GetProperties()))
            {
                _new.Property(gained).OriginalValue = gained.ClrType.IsValueType
                    ? Activator.CreateInstance(gained.ClrType)
                    : null;
            }
        }
        else
        {
            _work.Context.Purge(_old.Entity);
            await _work.SaveAsync();
            _new.State = EntityState.Added;
            await _work.SaveAsync();
        }

        changes.ForEach(change => change.Entry.CurrentValue = change.Value);
    }

    private static IEnumerable<IProperty> ColumnsOf(IEntityType type) =>
        type.GetFlattenedProperties().Where(property => property.GetTableColumnMappings().Any());

    /// <summary>Stops tracking the old entity, and only it: the rows that refer to it stay as they are.</summary>
    private void Release()
    {
        var tracker = _work.Context.ChangeTracker;
        var timing = tracker.CascadeDeleteTiming;
        tracker.CascadeDeleteTiming = CascadeTiming.Never;
        _old.State = EntityState.Detached;
        tracker.CascadeDeleteTiming = timing;
    }

    /// <summary>Sets the discriminator, and clears the columns that the new class lacks.</summary>
    private async Task RelabelAsync(IEntityType from, IEntityType to)
    {
        var sql = _work.Context.GetService<ISqlGenerationHelper>();
        string Column(IProperty property) =>
            sql.DelimitIdentifier(property.GetTableColumnMappings().First().Column.Name);
        static object Stored(IProperty property, object? value) =>
            property.GetTypeMapping().Converter?.ConvertToProvider(value) ?? value!;

        var discriminator = to.FindDiscriminatorProperty()!;
        var cleared = ColumnsOf(from)
            .Select(Column)
            .Concat(
                from.GetComplexProperties()
                    .Except(to.GetComplexProperties())
                    .Select(part => part.ComplexType.GetContainerColumnName())
                    .OfType<string>()
                    .Select(name => sql.DelimitIdentifier(name))
            )
            .Except(ColumnsOf(to).Select(Column))
            .Select(column => $", {column} = NULL");
        var statement =
            $"UPDATE {sql.DelimitIdentifier(to.GetTableName()!, to.GetSchema())} SET {Column(discriminator)} = {{0}}{string.Concat(cleared)} WHERE {string.Join(" AND ", Key.Select((part, index) => $"{Column(part)} = {{{index + 1}}}"))}";
        await _work.Context.Database.ExecuteSqlRawAsync(
            statement,
            [
                Stored(discriminator, to.GetDiscriminatorValue()),
                .. Key.Select(part => Stored(part, _old.Property(part).CurrentValue)),
            ],
            _work.CancellationToken
        );
    }
}
