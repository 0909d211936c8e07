using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>One row that a method writes.</summary>
internal sealed record RowWrite(ResourceModel Resource, Row Row, WriteKind Kind)
{
    public object Entity => Row.Entity;

    public RowId Id => Resource.IdOf(Row);

    /// <summary>A copy of the entity as it was, if there are rules to see it.</summary>
    public object? Before { get; init; }

    public RowChange<object> Change => new(Kind, Entity, Before);

    /// <summary>Where the request has its values, if it has any.</summary>
    public FieldPath? Path { get; init; }

    /// <summary>What a new row is nested in.</summary>
    public (Row Row, Relation Relation)? Parent { get; init; }

    /// <summary>Whether it only loses its reference to a deleted row, or a link, which may be what let the caller see it.</summary>
    public bool IsReleased { get; init; }

    /// <summary>Whether a value object of it is known to have changed.</summary>
    public bool HasOtherValues { get; init; }

    public bool Removes => Kind is WriteKind.Delete or WriteKind.Purge;
}
