namespace ProtoHierarchy.Storage;

/// <summary>What is known of a write before it runs.</summary>
internal enum WriteShape
{
    Any,

    /// <summary>It takes no lock, changes the database only by one save, and cannot fail after that.</summary>
    OneSave,

    /// <summary>The same, with so many rows that they take much memory until they are saved.</summary>
    OneLargeSave,
}
