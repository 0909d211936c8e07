using System.Collections;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Storage;

/// <summary>
/// The owned objects of a row that changes its class. EF gives none a new owner, so the new entity gets copies, which are
/// then tracked as the same stored rows.
/// </summary>
/// <param name="old">The tracked entity.</param>
/// <param name="next">The one that takes over its row.</param>
internal sealed class OwnedValues(EntityEntry old, EntityEntry next)
{
    private readonly List<INavigation> _shared =
    [
        .. old.Metadata.OwnedNavigations().Intersect(next.Metadata.OwnedNavigations()),
    ];
    private readonly List<EntityEntry> _copies = [];

    /// <summary>Each member of the copies, and each of the new entity's that holds owned objects, as it is stored.</summary>
    private readonly List<(Row Holder, Member Member, object? Value)> _stored = [];

    public List<EntityEntry> Kept => EntriesIn(old, _shared).FindAll(IsStored);

    /// <summary>The copies of objects that only an initializer has made. They stay untracked, as those were.</summary>
    public List<object> Unstored { get; } = [];

    /// <summary>Each comes after its owner.</summary>
    public List<EntityEntry> Lost => EntriesIn(old, old.Metadata.OwnedNavigations().Except(_shared)).FindAll(IsStored);

    public void Copy()
    {
        var owner = new Row(next.Entity);
        foreach (var member in _shared.Select(Member.Of))
        {
            member.Restore(owner, Factory.CopyOf(member, new(old.Entity)));
        }

        foreach (var navigation in next.Metadata.OwnedNavigations())
        {
            Remember(owner, navigation, _shared.Contains(navigation) ? Member.Of(navigation).Get(owner) : null);
        }

        foreach (var (copy, stored) in EntriesIn(next, _shared).Zip(EntriesIn(old, _shared)))
        {
            if (!IsStored(stored))
            {
                Unstored.Add(copy.Entity);
                continue;
            }

            _copies.Add(copy);
            var row = new Row(copy.Entity);
            foreach (var property in copy.Metadata.GetProperties())
            {
                copy.Property(property).CurrentValue = stored.Property(property).CurrentValue;
            }

            foreach (var mapped in Factory.MappedIn(copy.Metadata).Where(own => Member.Of(own) is MappedMember))
            {
                Remember(
                    row,
                    mapped,
                    mapped is IProperty column ? stored.Property(column).OriginalValue : Member.Of(mapped).Get(row)
                );
            }
        }
    }

    /// <summary>Tracks the new entity and the copies as they are stored.</summary>
    /// <returns>What gives them their own values again, so that EF takes just those that differ for changes.</returns>
    public Action Track(EntityState state)
    {
        var wanted = _stored.ConvertAll(slot => slot with { Value = slot.Member.Get(slot.Holder) });
        _stored.ForEach(slot => slot.Member.Restore(slot.Holder, slot.Value));
        _copies.ForEach(TakeVersion);
        next.State = state;
        _copies.ForEach(copy => copy.State = state);
        return () => wanted.ForEach(slot => slot.Member.Restore(slot.Holder, slot.Value));
    }

    private static bool IsStored(EntityEntry entry) => entry.State != EntityState.Detached;

    private static List<EntityEntry> EntriesIn(EntityEntry owner, IEnumerable<INavigation> navigations)
    {
        using var paused = owner.Context.WithoutDetection();
        return [.. navigations.SelectMany(owner.OwnedIn)];
    }

    /// <summary>A collection may be changed in place, so its items are kept apart.</summary>
    private void Remember(Row holder, IPropertyBase mapped, object? value)
    {
        var member = Member.Of(mapped);
        var items = mapped is INavigation { IsCollection: true } ? (value as IEnumerable)?.Cast<object>() ?? [] : null;
        _stored.Add((holder, member, items is null ? value : Sequences.Create(member.StoredType, [.. items])));
    }

    /// <summary>An object in its owner's table has that row's version too, which the change of class has moved.</summary>
    private void TakeVersion(EntityEntry copy)
    {
        static IEnumerable<IColumn> ColumnsOf(IProperty property) =>
            property.GetTableColumnMappings().Select(mapping => mapping.Column);

        var pairs =
            from token in copy.Metadata.GetProperties().Where(own => own.IsConcurrencyToken)
            from version in next.Metadata.GetProperties().Where(own => own.IsConcurrencyToken)
            where ColumnsOf(token).Intersect(ColumnsOf(version)).Any()
            select (token, version);
        foreach (var (token, version) in Providers.Of(next.Context) == Provider.InMemory ? [] : pairs)
        {
            copy.Property(token).CurrentValue = next.Property(version).CurrentValue;
        }
    }
}
