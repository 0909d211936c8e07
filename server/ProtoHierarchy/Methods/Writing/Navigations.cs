using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Loads the related rows that an application's hooks and rules expect to find on the entities that are written.</summary>
internal sealed class Navigations(Session session)
{
    private readonly List<(ReferenceEntry Reference, object? Parent)> _lent = [];

    /// <summary>Loads what the model includes automatically. In the first query, its joins could have hidden the row itself.</summary>
    public async ValueTask IncludeAsync(ResourceModel resource, IReadOnlyCollection<Row> read)
    {
        var rows = resource.Entity.All().WithDeleted(read.Any(resource.IsDeleted));
        foreach (var ids in read.Select(resource.IdOf).Chunk(Limits.PageSize))
        {
            await session.Queries.ListAsync(rows.WithIds(resource.Key, ids).Tracked(withAutoIncludes: true));
        }
    }

    /// <summary>
    /// Makes each reference lead to the row that its foreign key now names. Left to EF, that would depend on what the
    /// context happens to track, and a rule that met a null could allow what it means to refuse.
    /// </summary>
    public async ValueTask LoadParentsAsync(IEnumerable<object> entities)
    {
        var references = ParentsOf(entities);
        foreach (var group in references.Where(reference => reference.CurrentValue is null).GroupBy(ForeignKeyOf))
        {
            var key = new Reference(group.Key);
            foreach (
                var chunk in group
                    .Where(reference => IdIn(key.Own, reference.EntityEntry.Entity) is not null)
                    .Chunk(Limits.PageSize)
            )
            {
                await LoadAsync(key, chunk);
            }
        }

        foreach (var parent in references.Select(reference => reference.CurrentValue).OfType<object>())
        {
            await (session.Unit.Held?.ReloadAsync(parent, session.Unit.CancellationToken) ?? Task.CompletedTask);
        }
    }

    /// <summary>Follows each navigation at most once on any way, so one that leads back to its own class does not read them all.</summary>
    public Task LoadAsync(object entity, IReadOnlyList<INavigationBase> read) =>
        LoadAsync(entity, read, new(ReferenceEqualityComparer.Instance));

    private async Task LoadAsync(object entity, IReadOnlyList<INavigationBase> read, HashSet<object> seen)
    {
        foreach (
            var navigation in seen.Add(entity)
                ? read.Where(own => own.DeclaringEntityType.ClrType.IsInstanceOfType(entity))
                : []
        )
        {
            var entry = session.Context.EntryOf(entity).Navigation(navigation.Name);
            await entry.LoadAsync(session.Unit.CancellationToken);
            object?[] related = navigation.IsCollection
                ? [.. entry.CurrentValue as IEnumerable<object> ?? []]
                : [entry.CurrentValue];
            foreach (var other in related.OfType<object>())
            {
                await LoadAsync(other, [.. read.Except([navigation])], seen);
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

    private List<ReferenceEntry> ParentsOf(IEnumerable<object> entities)
    {
        using var paused = session.Context.WithoutDetection();
        return
        [
            .. entities
                .SelectMany(entity => session.Context.Entry(entity).References)
                .Where(reference =>
                    reference.Metadata is INavigation { IsOnDependent: true, ForeignKey.IsOwnership: false }
                ),
        ];
    }

    private static IForeignKey ForeignKeyOf(ReferenceEntry reference) => ((INavigation)reference.Metadata).ForeignKey;

    private RowId? IdIn(Key key, object entity) => key.IdOf(new Row(entity, session.Context));

    private async Task LoadAsync(Reference key, ReferenceEntry[] references)
    {
        var type = key.ForeignKey.PrincipalEntityType;
        var rows = type.All()
            .WithIds(key.Principal, [.. references.Select(reference => IdIn(key.Own, reference.EntityEntry.Entity)!)]);
        var found = (await session.Queries.ListAsync(rows.Tracked())).ToDictionary(parent =>
            IdIn(key.Principal, parent)!
        );
        if (type.HasAutoIncludes())
        {
            await session.Queries.ListAsync(rows.Tracked(withAutoIncludes: true));
        }

        // EF has linked the entities that it tracks.
        foreach (var reference in references.Where(reference => reference.EntityEntry.State == EntityState.Detached))
        {
            reference.CurrentValue = found.GetValueOrDefault(IdIn(key.Own, reference.EntityEntry.Entity)!);
            _lent.Add((reference, reference.CurrentValue));
        }
    }
}
