using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>One row that a method writes.</summary>
internal sealed record RowWrite(ResourceModel Resource, RowChange<object> Change)
{
    public object Entity => Change.Row;

    public object Id => Resource.Key.Get(Entity)!;

    /// <summary>Whether it only loses its reference to a deleted row, which may be what let the caller see it.</summary>
    public bool IsReleased { get; init; }

    public bool Removes => Change.Kind is WriteKind.Delete or WriteKind.Purge;
}
