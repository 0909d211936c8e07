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
    private readonly OwnedValues _owned;

    /// <summary>The properties of the new class that keep a value of the old one, each with the one that has it.</summary>
    private readonly Dictionary<IProperty, IProperty> _kept = [];

    /// <param name="unit">Where the row is tracked.</param>
    /// <param name="old">The tracked entity.</param>
    /// <param name="entity">A new entity of the other class, which is not tracked.</param>
    public ClassChange(UnitOfWork unit, object old, object entity)
    {
        (_unit, _provider) = (unit, Providers.Of(unit.Context));
        (_old, _new) = (unit.Context.Entry(old), unit.Context.Entry(entity));
        _owned = new(_old, _new);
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

    /// <summary>Whether links to the old class have been removed from the tracker, and must be from the database first.</summary>
    public bool LosesLinks { get; init; }

    /// <inheritdoc cref="OwnedValues.Unstored"/>
    public List<object> Unstored => _owned.Unstored;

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

    /// <summary>Why the mapping allows no row to change between two classes, or null if it does.</summary>
    /// <param name="context">Tells the provider.</param>
    /// <param name="from">The class that is left.</param>
    /// <param name="to">The new one.</param>
    /// <param name="freed">The keys whose rows are removed first.</param>
    public static string? FindObstacle(
        DbContext context,
        IEntityType from,
        IEntityType to,
        IEnumerable<IForeignKey> freed
    )
    {
        var broken = from.GetReferencingForeignKeys()
            .Except(freed)
            .FirstOrDefault(key =>
                !key.IsBaseLinking() && !key.IsOwnership && !key.PrincipalEntityType.IsAssignableFrom(to)
            );
        if (broken is not null)
        {
            return $"rows of {broken.DeclaringEntityType.ShortName()} can refer to it";
        }

        var needsIdentityInsert =
            Providers.Of(context) == Provider.SqlServer
            && from.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy
            && from.FindPrimaryKey()!
                .Properties.Any(part => part.ValueGenerated != ValueGenerated.Never && part.ClrType != typeof(Guid));
        return needsIdentityInsert ? "the database would not let it keep its id" : null;
    }

    /// <summary>Why this row's values do not allow the change, or null if they do.</summary>
    public string? FindObstacleInValues() =>
        _provider == Provider.InMemory
        && _kept
            .Values.Select(_old.Property)
            .Concat(_owned.Kept.SelectMany(entry => entry.Properties))
            .FirstOrDefault(WouldChangeIfSavedAgain)
            is { } converted
            ? $"InMemory would put its {converted.Metadata.Name} through the converter again"
            : null;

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

        _owned.Copy();
    }

    /// <summary>Leaves the row stored as the new class with its old shared values, and the entity tracked as a change to that.</summary>
    public async Task ReplaceAsync()
    {
        ISaveLog.Of(_unit.Context)?.NoteClassChange(_old, _new.Entity);
        var restoreChanges = PutBackStoredValues();
        if (_provider == Provider.InMemory)
        {
            restoreChanges += await StoreAnewAsync();
        }
        else
        {
            await (LosesLinks ? _unit.SaveAsync() : Task.CompletedTask);
            await new ClassChangeSql(_unit, _old, _new, _kept, _owned.Lost).RunAsync();
            restoreChanges += await TakeOverAsync();
        }

        restoreChanges();
    }

    private static bool WouldChangeIfSavedAgain(PropertyEntry property) =>
        property.Metadata.MayComeBackChanged() && property.Metadata.DriftsIfSavedAgain(property.OriginalValue);

    /// <summary>Gives what sets the new entity's own values again, so that EF takes just those that differ for changes.</summary>
    private Action PutBackStoredValues()
    {
        // That copy lacks what is kept as JSON. There the old entity's object stands in, unless a hook has changed it in place.
        var stored = _old.OriginalValues.ToObject();
        _old.DetectChanges();
        var touched = SharedObjects
            .Where(part => part.ComplexType.IsMappedToJson() && _old.Member(part).IsModified)
            .ToList();
        List<(MemberEntry Entry, object? Stored)> shared =
        [
            .. _kept
                .Where(pair => !pair.Key.IsKey() && !pair.Key.IsMadeByStore())
                .Select(pair => ((MemberEntry)_new.Property(pair.Key), _old.Property(pair.Value).OriginalValue)),
            .. SharedObjects.Select(part =>
                (
                    _new.Member(part),
                    part.GetGetter().GetClrValue(part.ComplexType.IsMappedToJson() ? _old.Entity : stored)
                )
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

            touched.ForEach(part => _new.Member(part).IsModified = true);
        };
    }

    /// <summary>InMemory has no SQL, so the row goes and comes again. Its links must not go with it.</summary>
    /// <returns>What gives the owned objects their own values again.</returns>
    private async Task<Action> StoreAnewAsync()
    {
        var tables = _old.Metadata.GetSkipNavigations().Select(link => link.JoinEntityType).ToList();
        var links = _unit
            .Context.ChangeTracker.Entries()
            .Where(entry => entry.State == EntityState.Unchanged && tables.Contains(entry.Metadata))
            .ToList();
        links.ForEach(link => link.State = EntityState.Detached);
        _unit.Context.Purge(_old.Entity);
        await _unit.SaveAsync();
        var restoreOwned = _owned.Track(EntityState.Added);
        await _unit.SaveAsync();
        links.ForEach(link => link.State = EntityState.Unchanged);
        return restoreOwned;
    }

    /// <returns>What gives the owned objects their own values again.</returns>
    private async Task<Action> TakeOverAsync()
    {
        // Only the old entity and what it owns stop being tracked. The rows that refer to it stay as they are.
        var tracker = _unit.Context.ChangeTracker;
        (var timing, tracker.CascadeDeleteTiming) = (tracker.CascadeDeleteTiming, CascadeTiming.Never);
        _old.WithOwned().ToList().ForEach(entry => entry.State = EntityState.Detached);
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
        var restoreOwned = _owned.Track(EntityState.Unchanged);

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

        return restoreOwned;
    }
}
