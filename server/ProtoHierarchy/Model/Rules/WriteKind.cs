namespace ProtoHierarchy;

/// <summary>What a write does to a row.</summary>
public enum WriteKind
{
    /// <summary>Adds it, alone, in a batch or nested in another.</summary>
    Create,

    /// <summary>Changes its fields or its class, or clears its reference to a row whose delete is forced.</summary>
    Update,

    /// <summary>Deletes it, softly if its entity has soft delete.</summary>
    Delete,

    /// <summary>Restores it from a soft delete.</summary>
    Undelete,

    /// <summary>Removes for good a row that has soft delete. The caller must be allowed <see cref="Delete"/> as well.</summary>
    Purge,
}
