using Microsoft.EntityFrameworkCore.ChangeTracking;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>One row of a change set. Its entity has its values as they are to be, and EF's tracker those that are stored.</summary>
internal sealed class RowWrite(ResourceModel resource, Row row, WriteKind kind)
{
    public ResourceModel Resource => resource;

    public Row Row { get; private set; } = row;

    public WriteKind Kind => kind;

    public object Entity => Row.Entity;

    public RowId Id => resource.IdOf(Row);

    /// <summary>A copy of the entity as it was, if there are rules to see it.</summary>
    public object? Before { get; init; }

    /// <summary>The entries of the row and of the objects that it owned when it was read.</summary>
    public List<EntityEntry> Entries { get; init; } = [];

    public RowChange<object> Change => new(kind, Entity, Before);

    /// <summary>Where the request has its values, if it has any.</summary>
    public FieldPath? Path { get; set; }

    /// <summary>What a new row is nested in.</summary>
    public (Row Row, Relation Relation)? Parent { get; init; }

    public ClassChange? ClassChange { get; private set; }

    /// <summary>Its references that are cleared, since the rows that they lead to go.</summary>
    public List<Key> Released => field ??= [];

    /// <summary>Whether it only loses a reference or a link, which may be what let the caller see it.</summary>
    public bool IsSideEffect { get; set; }

    /// <summary>Whether the application's code changed it. That counts as a change even if it is only to other rows, or is saved already.</summary>
    public bool IsAction { get; set; }

    /// <summary>Whether the rules would refuse to delete it as it was. It is asked where an update can hide a row.</summary>
    public bool MayNotBeDeleted { get; set; }

    public bool Removes => kind is WriteKind.Delete or WriteKind.Purge;

    public bool RemovesForGood => resource.RemovesForGood(kind);

    public void ChangeClass(Row next, ClassChange change) => (Row, ClassChange) = (next, change);
}
