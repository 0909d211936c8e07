namespace ProtoHierarchy.Changes.Tables;

/// <summary>How far the log has been read: all entries up to one position, but those of some transactions.</summary>
/// <param name="Last">The highest position that was read.</param>
/// <param name="Stamp">That of an entry there. If it is gone, this is no longer the log that was read.</param>
/// <param name="Open">The lower positions that had not been committed yet.</param>
internal sealed record LogPlace(long Last, long Stamp, long[] Open);
