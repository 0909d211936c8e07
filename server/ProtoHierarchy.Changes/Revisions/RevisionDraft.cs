using System.Text;
using System.Text.Json;
using CommunityToolkit.HighPerformance.Buffers;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ModelUtils;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Changes.Tables;

namespace ProtoHierarchy.Changes.Revisions;

/// <summary>
/// Gathers what one save changed in one row. It is stored by the names of properties, as in
/// <c>{"class":"Dog","was":"Bird","values":{"Age":[3,4],"Wing":["big",null],"Photo":[]}}</c>.
/// </summary>
internal sealed class RevisionDraft(IEntityType type)
{
    private readonly OrderedDictionary<string, (Side Before, Side After)?> _changes = [];
    private IEntityType? _was;
    private RevisionAction _action = RevisionAction.Update;

    /// <param name="entry">The row's, or that of an object which it owns.</param>
    /// <param name="prefix">The way to that object.</param>
    /// <param name="earlier">What was stored, if the entry does not know.</param>
    public void Add(IUpdateEntry entry, string prefix, PropertyValues? earlier)
    {
        var old = entry.EntityState == EntityState.Added ? entry.SharedIdentityEntry : entry;
        var oldType = (IEntityType?)earlier?.StructuralType ?? old?.EntityType ?? entry.EntityType;
        var isReclassified = oldType != entry.EntityType;
        _was = isReclassified && prefix.Length == 0 ? oldType : _was;
        Side Before(StoredProperty? stored) =>
            stored?.Property is not { } property || old is null ? default
            : earlier is not null && (isReclassified || entry.IsModified(property)) ? new(stored, earlier[property])
            : new(
                stored,
                old.CanHaveOriginalValue(property) ? old.GetOriginalValue(property) : old.GetCurrentValue(property)
            );

        Side After(StoredProperty stored) =>
            entry.EntityState == EntityState.Deleted ? default
            : entry.EntityState == EntityState.Added || entry.IsModified(stored.Property)
                ? new(stored, stored.AsSaved(entry.GetCurrentValue(stored.Property)))
            : new(stored, entry.GetCurrentValue(stored.Property));

        var (olds, news) = (StoredProperty.AllOf(oldType), StoredProperty.AllOf(entry.EntityType));
        foreach (var stored in news)
        {
            var before = Before(isReclassified ? Array.Find(olds, other => other.Path == stored.Path) : stored);
            Add(prefix, before, After(stored));
        }

        foreach (
            var lost in isReclassified ? olds.ExceptBy(news.Select(stored => stored.Path), stored => stored.Path) : []
        )
        {
            Add(prefix, Before(lost), after: default);
        }

        foreach (var list in entry.EntityType.GetFlattenedComplexProperties().Where(own => own.IsCollection))
        {
            if (entry.EntityState != EntityState.Modified || entry.IsModified(list))
            {
                AddWithoutValues(prefix + StoredProperty.PathOf(list));
            }
        }
    }

    public void AddWithoutValues(string path) => _changes[path] = null;

    /// <summary>Null if nothing changed.</summary>
    public Revision? Finish(long time, string? caller, bool isNew)
    {
        if (!isNew && _was is null && _changes.Count == 0)
        {
            return null;
        }

        using var text = new ArrayPoolBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text, FlatMessage.WriterOptions);
        json.WriteStartObject();
        json.WriteString("class", Hierarchy.ClassNameOf(type));
        if (_was is not null)
        {
            json.WriteString("was", Hierarchy.ClassNameOf(_was));
        }

        json.WriteStartObject("values");
        foreach (var (path, change) in _changes)
        {
            json.WriteStartArray(path);
            change?.Before.Write(json);
            change?.After.Write(json);
            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.WriteEndObject();
        json.Flush();
        return new(time, caller, isNew ? RevisionAction.Create : _action, Encoding.UTF8.GetString(text.WrittenSpan));
    }

    private void Add(string prefix, Side before, Side after)
    {
        var stored = (after.Stored ?? before.Stored)!;
        if (
            before.Value is null
                ? after.Value is null
                : before.Value.GetType() == after.Value?.GetType()
                    && stored.Property.GetValueComparer().Equals(before.Value, after.Value)
        )
        {
            return;
        }

        _changes[prefix + stored.Path] =
            stored.Keeps(after.Value) && before.Stored?.Keeps(before.Value) != false ? (before, after) : null;
        if (stored.Property.Is(Roles.Deleted) && (before.Value is null || after.Value is null))
        {
            _action = before.Value is null ? RevisionAction.Delete : RevisionAction.Undelete;
        }
    }

    /// <summary>A value before or after the save.</summary>
    private readonly record struct Side(StoredProperty? Stored, object? Value)
    {
        public void Write(Utf8JsonWriter json)
        {
            if (Value is null)
            {
                json.WriteNullValue();
            }
            else
            {
                Stored!.Write(json, Value);
            }
        }
    }
}
