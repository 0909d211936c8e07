using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Storage;

/// <summary>The read of one row by its id, which a shortcut may make together with those of other calls.</summary>
internal abstract class RowRead(RowRead.Kind kind, RowId id)
{
    public Kind Of => kind;

    public RowId Id => id;

    /// <summary>Null if there is no such row. For a write it is whole, even if it is not tracked.</summary>
    public abstract Task<Row?> AloneAsync(bool tracks);

    /// <summary>The rows with any of these ids, in one query. They are not tracked, but <paramref name="whole"/> for a write.</summary>
    public abstract Task<Dictionary<RowId, Row>> ForAllAsync(RowId[] ids, bool whole);

    /// <summary>Reads of one kind differ only in their ids.</summary>
    internal readonly record struct Kind(ResourceModel Resource, bool WithDeleted, bool Tracked);
}
