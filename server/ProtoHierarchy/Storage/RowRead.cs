using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Storage;

/// <summary>The read of one row by its id, which a shortcut may make together with those of other calls.</summary>
internal sealed record RowRead(ResourceModel Resource, RowId Id, bool WithDeleted, bool Tracked)
{
    /// <summary>Gives null if there is no such row.</summary>
    public required Func<Task<Row?>> AloneAsync { get; init; }

    /// <summary>Gives the rows with any of some ids. They are not tracked, but whole if this read is.</summary>
    public required Func<RowId[], Task<Dictionary<RowId, Row>>> ManyAsync { get; init; }
}
