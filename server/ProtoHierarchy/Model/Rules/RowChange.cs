namespace ProtoHierarchy;

/// <summary>What a write does to one row.</summary>
/// <param name="Kind">The kind of write.</param>
/// <param name="Row">The entity that is saved.</param>
/// <param name="Before">A copy of its stored properties before the write, without its navigations. Null for a create.</param>
public sealed record RowChange<TEntity>(WriteKind Kind, TEntity Row, TEntity? Before)
    where TEntity : class;
