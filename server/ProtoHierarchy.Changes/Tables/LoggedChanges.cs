namespace ProtoHierarchy.Changes.Tables;

/// <summary>What the log has between two places.</summary>
/// <param name="Place">The later one.</param>
/// <param name="Keys">The rows that changed. Null if any may have: there was too much to read, or the earlier place is gone.</param>
internal sealed record LoggedChanges(LogPlace Place, ChangedKeys? Keys);
