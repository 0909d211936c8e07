namespace ProtoHierarchy.Methods.Filling;

/// <summary>What an object holds before a request's values go into it.</summary>
internal enum Basis
{
    /// <summary>Its initial values.</summary>
    New,

    /// <summary>What is stored, and EF knows it as the stored object.</summary>
    Stored,

    /// <summary>What is stored for another object, whose place it takes.</summary>
    Copy,
}
