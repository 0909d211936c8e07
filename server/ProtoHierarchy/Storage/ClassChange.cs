using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ModelUtils;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Storage;

/// <summary>Changes the class of a stored row. EF cannot, so a new entity takes over the old one's row.</summary>
internal sealed class ClassChange
{
    private readonly UnitOfWork _unit;
    private readonly EntityEntry _old;
    private readonly EntityEntry _new;
    private readonly Provider _provider;

    /// <summary>The properties of the new class that keep a value of the old one, each with the one that has it.</summary>
    private readonly Dictionary<IProperty, IProperty> _kept = [];

    /// <param name="unit">Where the row is tracked.</param>
    /// <param name="old">The tracked entity.</param>
    /// <param name="entity">A new entity of the other class, which is not tracked.</param>
    public ClassChange(UnitOfWork unit, object old, object entity)
    {
        (_unit, _provider) = (unit, Providers.Of(unit.Context));
        (_old, _new) = (unit.Context.Entry(old), unit.Context.Entry(entity));
        foreach (
            var property in _new.Metadata.GetProperties().Where(own => own != _new.Metadata.FindDiscriminatorProperty())
        )
        {
            if (_old.Metadata.FindProperty(property.Name) is { } earlier && AreOne(property, earlier))
            {
                _kept[property] = earlier;
            }
        }
    }

    private IEnumerable<IComplexProperty> SharedObjects =>
        _new.Metadata.GetComplexProperties().Intersect(_old.Metadata.GetComplexProperties());

    /// <summary>Whether two classes have a property in common: by inheritance, or under one name, type and column.</summary>
    public static bool AreOne(IProperty one, IProperty other)
    {
        static (string, Type, Type?, string?) Describe(IProperty property) =>
            (
                property.Name,
                property.ClrType,
                property.GetTypeMapping().Converter?.GetType(),
                property.GetTypeMapping() is RelationalTypeMapping
                    ? property.GetTableColumnMappings().FirstOrDefault()?.Column.Name
                    : property[RelationalAnnotationNames.ColumnName] as string
            );

        return one == other || (Describe(one) is (_, _, _, not null) own && own == Describe(other));
    }

    /// <summary>Why the store does not allow the change, or null if it does.</summary>
    public string? FindObstacle()
    {
        var broken = _old
            .Metadata.GetReferencingForeignKeys()
            .FirstOrDefault(key =>
                !key.IsBaseLinking() && (key.IsOwnership || !key.PrincipalEntityType.IsAssignableFrom(_new.Metadata))
            );
        if (broken is not null)
        {
            return broken.IsOwnership
                ? $"EF cannot move its owned {broken.PrincipalToDependent?.Name} to another class"
                : $"rows of {broken.DeclaringEntityType.ShortName()} can refer to it";
        }

        if (_provider == Provider.InMemory && _kept.Values.FirstOrDefault(WouldChangeIfSavedAgain) is { } converted)
        {
            return $"InMemory would put its {converted.Name} through the converter again";
        }

        var needsIdentityInsert =
            _provider == Provider.SqlServer
            && _old.Metadata.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy
            && _old.Metadata.FindPrimaryKey()!
                .Properties.Any(part => part.ValueGenerated != ValueGenerated.Never && part.ClrType != typeof(Guid));
        return needsIdentityInsert ? "the database would not let it keep its id" : null;
    }

    /// <summary>Gives the new entity the values that both classes have.</summary>
    public void CopyShared()
    {
        foreach (var (property, earlier) in _kept)
        {
            _new.Property(property).CurrentValue = _old.Property(earlier).CurrentValue;
        }

        foreach (var part in SharedObjects)
        {
            _new.Member(part).CurrentValue = _old.Member(part).CurrentValue;
        }
    }

    /// <summary>Leaves the row stored as the new class with its old shared values, and the entity tracked as a change to that.</summary>
    public async Task ReplaceAsync()
    {
        var restoreChanges = PutBackStoredValues();
        if (_provider == Provider.InMemory)
        {
            _unit.Context.Purge(_old.Entity);
            await _unit.SaveAsync();
            _new.State = EntityState.Added;
            await _unit.SaveAsync();
        }
        else
        {
            await new ClassChangeSql(_unit, _old, _new, _kept).RunAsync();
            await TakeOverAsync();
        }

        restoreChanges();
    }

    private bool WouldChangeIfSavedAgain(IProperty property) =>
        property.MayComeBackChanged() && property.DriftsIfSavedAgain(_old.Property(property).OriginalValue);

    /// <summary>Gives what sets the new entity's own values again, so that EF takes just those that differ for changes.</summary>
    private Action PutBackStoredValues()
    {
        var stored = _old.OriginalValues.ToObject();
        List<(MemberEntry Entry, object? Stored)> shared =
        [
            .. _kept
                .Where(pair => !pair.Key.IsKey() && !pair.Key.IsMadeByStore())
                .Select(pair => ((MemberEntry)_new.Property(pair.Key), _old.Property(pair.Value).OriginalValue)),
            .. SharedObjects.Select(part =>
                (_new.Member(part), part.GetGetter().GetClrValue(part.IsCollection ? _old.Entity : stored))
            ),
        ];
        var wanted = shared.ConvertAll(member => member.Entry.CurrentValue);
        shared.ForEach(member => member.Entry.CurrentValue = member.Stored);
        return () =>
        {
            foreach (var ((entry, _), value) in shared.Zip(wanted))
            {
                // Through its entry, EF would take a whole object for changed.
                if (entry.Metadata is IComplexProperty part)
                {
                    part.SetAsEfWould(_new.Entity, value);
                }
                else if (
                    entry.Metadata is IProperty column
                    && !column.GetValueComparer().Equals(entry.CurrentValue, value)
                )
                {
                    entry.CurrentValue = value;
                }
            }
        };
    }

    private async Task TakeOverAsync()
    {
        // Only the old entity stops being tracked. The rows that refer to it stay as they are.
        var tracker = _unit.Context.ChangeTracker;
        (var timing, tracker.CascadeDeleteTiming) = (tracker.CascadeDeleteTiming, CascadeTiming.Never);
        _old.State = EntityState.Detached;
        tracker.CascadeDeleteTiming = timing;

        var generated = _new
            .Metadata.GetProperties()
            .Where(property =>
                property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate)
                || (
                    !_kept.ContainsKey(property)
                    && ClassChangeSql.IsLeftToStore(property, _new.Property(property).CurrentValue)
                )
            )
            .ToList();
        var stored = generated.Count == 0 ? null : await _new.GetDatabaseValuesAsync(_unit.CancellationToken);
        generated.ForEach(property => _new.Property(property).CurrentValue = stored![property]);
        _new.State = EntityState.Unchanged;

        // A save hook sees that these had no value.
        foreach (
            var gained in _new
                .Metadata.GetProperties()
                .Except([.. _kept.Keys, .. generated, _new.Metadata.FindDiscriminatorProperty()!])
                .Where(own => !own.IsConcurrencyToken)
        )
        {
            _new.Property(gained).OriginalValue = gained.ClrType.IsValueType
                ? Activator.CreateInstance(gained.ClrType)
                : null;
        }

        foreach (
            var part in _new
                .Metadata.GetComplexProperties()
                .Except(SharedObjects)
                .Where(own => own.ComplexType.IsMappedToJson())
        )
        {
            _new.Member(part).IsModified = true;
        }
    }
}
