using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Changes.Revisions;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>Turns the entries of one save into the rows that they change, each with its revision if it keeps those.</summary>
/// <param name="revised">The base classes that do.</param>
/// <param name="earlierOf">Gives what was stored of an entity, where its entry does not know.</param>
/// <param name="knowsEarlier">Whether what an entry read is what it writes over.</param>
internal sealed class SaveDescriber(
    IReadOnlySet<Type> revised,
    Func<IUpdateEntry, PropertyValues?> earlierOf,
    Func<IUpdateEntry, bool> knowsEarlier
)
{
    private readonly OrderedDictionary<(string Hierarchy, string? Key), (SavedRow Row, RevisionDraft? Draft)> _rows =
    [];

    public List<SavedRow> Describe(IEnumerable<IUpdateEntry> entries, DateTimeOffset now)
    {
        // An object that is replaced has two entries, and the new one leads to the old.
        var own = entries
            .Where(entry => entry.EntityState != EntityState.Deleted || entry.SharedIdentityEntry is null)
            .ToList();
        own.ForEach(AddOwn);
        own.ForEach(AddOthers);
        var caller = _rows.Values.Any(saved => saved.Draft is not null) ? CurrentCaller.FindName() : null;
        foreach (var (row, draft) in _rows.Values)
        {
            row.Revision = row.IsPurged ? null : draft?.Finish(OwnTable.Stored(now), caller, row.IsNew);
        }

        return [.. _rows.Values.Select(saved => saved.Row)];
    }

    private static string? KeyOf(IKey key, IReadOnlyList<IProperty> columns, Func<IProperty, object?> valueOf) =>
        key.IsPrimaryKey() && columns.Select(valueOf).ToArray() is var parts && !parts.Contains(null)
            ? KeyText.Of(key).Format(parts!)
            : null;

    private void AddOwn(IUpdateEntry entry)
    {
        if (entry.EntityType.IsOwned())
        {
            AddPart(entry);
            return;
        }

        var (row, draft) = RowOf(entry);
        row.IsNew = entry is { EntityState: EntityState.Added, SharedIdentityEntry: null };
        row.IsPurged = draft is not null && entry.EntityState == EntityState.Deleted;
        if (entry.EntityState != EntityState.Deleted)
        {
            draft?.Add(entry, prefix: "", earlierOf(entry));
        }
    }

    private void AddPart(IUpdateEntry entry)
    {
        var tracked = entry.Context.GetService<IUpdateAdapterFactory>().Create();
        var (owner, way) = ((IUpdateEntry?)entry, new List<INavigation>());
        for (; owner?.EntityType.FindOwnership() is { } ownership; owner = tracked.FindPrincipal(owner, ownership))
        {
            way.Insert(0, ownership.PrincipalToDependent!);
        }

        var draft = owner is null ? RowOf(entry.EntityType, key: null).Draft : RowOf(owner).Draft;
        var list = way.FindIndex(step => step.IsCollection);
        var path = string.Join('.', way.Take(list < 0 ? way.Count : list + 1).Select(step => step.Name));
        var earlier = earlierOf(entry);
        var isUnknown =
            draft is not null && entry.EntityState == EntityState.Modified && earlier is null && !knowsEarlier(entry);
        if (list >= 0 || isUnknown)
        {
            draft?.AddWithoutValues(path);
        }
        else
        {
            draft?.Add(entry, $"{path}.", earlier);
        }
    }

    /// <summary>A link is a part of the rows at both its ends.</summary>
    private void AddOthers(IUpdateEntry entry)
    {
        var hierarchy = Hierarchy.Of(entry.EntityType);
        foreach (var link in hierarchy.Links)
        {
            var key = link.ForeignKey;
            object? Before(IProperty column) =>
                entry.EntityState == EntityState.Added ? entry.GetCurrentValue(column) : entry.GetOriginalValue(column);
            RowOf(link.DeclaringEntityType, KeyOf(key.PrincipalKey, key.Properties, Before))
                .Draft?.AddWithoutValues(link.Name);
            RowOf(link.DeclaringEntityType, KeyOf(key.PrincipalKey, key.Properties, entry.GetCurrentValue))
                .Draft?.AddWithoutValues(link.Name);
        }

        foreach (var name in entry.EntityState == EntityState.Deleted ? hierarchy.Cascades : [])
        {
            _rows.TryAdd((name, null), (new(name), null));
        }
    }

    private (SavedRow Row, RevisionDraft? Draft) RowOf(IUpdateEntry entry) =>
        RowOf(
            entry.EntityType,
            KeyOf(
                entry.EntityType.FindPrimaryKey()!,
                entry.EntityType.FindPrimaryKey()!.Properties,
                entry.GetCurrentValue
            )
        );

    private (SavedRow Row, RevisionDraft? Draft) RowOf(IEntityType type, string? key)
    {
        var hierarchy = Hierarchy.Of(type);
        if (!_rows.TryGetValue((hierarchy.Name, key), out var saved))
        {
            saved = _rows[(hierarchy.Name, key)] = (
                new(hierarchy.Name) { Key = key },
                key is not null && revised.Contains(hierarchy.Root) ? new(type) : null
            );
        }

        return saved;
    }
}
