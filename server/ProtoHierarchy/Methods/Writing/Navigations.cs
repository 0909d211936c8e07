using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Loads the related rows that an application's hooks and rules expect to find on the entities that are written.</summary>
internal sealed class Navigations(UnitOfWork unit, Queries queries)
{
    private readonly List<(ReferenceEntry Reference, object? Parent)> _lent = [];

    /// <summary>Loads what the model includes automatically. In the first query, its joins could have hidden the row itself.</summary>
    public async ValueTask IncludeAsync(ResourceModel resource, IReadOnlyCollection<object> entities)
    {
        var rows = resource.Entity.All().WithDeleted(entities.Any(resource.IsDeleted));
        foreach (var ids in entities.Select(entity => resource.Key.Get(entity)!).Chunk(Limits.PageSize))
        {
            await queries.TrackAsync(rows.WithIds(resource, ids).Tracked(withAutoIncludes: true));
        }
    }

    /// <summary>
    /// Makes each reference lead to the row that its foreign key now names. Left to EF, that would depend on what the
    /// context happens to track, and a rule that met a null could allow what it means to refuse.
    /// </summary>
    public async ValueTask LoadParentsAsync(IEnumerable<object> entities)
    {
        var context = unit.Context;
        var unset = entities
            .SelectMany(entity => ParentsOf(context.Entry(entity)))
            .Where(reference => reference.CurrentValue is null && !KeyOf(reference).Contains(null))
            .ToList();
        foreach (var group in unset.GroupBy(ForeignKeyOf))
        {
            var (type, key) = (group.Key.PrincipalEntityType, group.Key.PrincipalKey.Properties);
            foreach (var chunk in group.Chunk(Limits.PageSize))
            {
                var keys = chunk.Select(KeyOf).ToList();

                // With several columns this may load some more rows than are named, which does no harm.
                var rows = key.Index()
                    .Aggregate(type.All(), (narrowed, part) =>
                        narrowed.Where(row =>
                            row.Column(part.Item, part.Item.ClrType)
                                .IsIn(
                                    QueryArguments.CapturedList([
                                        .. keys.Select(values => values[part.Index]!).Distinct(),
                                    ])
                                )
                        )
                    );
                var found = await queries.TrackAsync(rows.Tracked());
                if (type.HasAutoIncludes())
                {
                    await queries.TrackAsync(rows.Tracked(withAutoIncludes: true));
                }

                // EF has linked the entities that it tracks.
                foreach (var reference in chunk.Where(reference => reference.EntityEntry.State == EntityState.Detached))
                {
                    reference.CurrentValue = found.Find(parent =>
                        ValuesOf(context.Entry(parent), key).SequenceEqual(KeyOf(reference))
                    );
                    _lent.Add((reference, reference.CurrentValue));
                }
            }
        }
    }

    /// <summary>Takes those references back from entities that are not tracked, where they would override a changed key.</summary>
    public void TakeBack()
    {
        foreach (var (reference, _) in _lent.Where(lent => lent.Reference.CurrentValue == lent.Parent))
        {
            reference.CurrentValue = null;
        }

        _lent.Clear();
    }

    private static IEnumerable<ReferenceEntry> ParentsOf(EntityEntry entry) =>
        entry.References.Where(reference =>
            reference.Metadata is INavigation { IsOnDependent: true, ForeignKey.IsOwnership: false }
        );

    private static IForeignKey ForeignKeyOf(ReferenceEntry reference) => ((INavigation)reference.Metadata).ForeignKey;

    private static object?[] KeyOf(ReferenceEntry reference) =>
        ValuesOf(reference.EntityEntry, ForeignKeyOf(reference).Properties);

    private static object?[] ValuesOf(EntityEntry entry, IEnumerable<IProperty> properties) =>
        [.. properties.Select(property => entry.Property(property).CurrentValue)];
}
