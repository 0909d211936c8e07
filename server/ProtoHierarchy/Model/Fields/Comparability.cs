namespace ProtoHierarchy.Model.Fields;

/// <summary>What a database can tell of a stored value. Each includes those before it.</summary>
internal enum Comparability
{
    None,

    /// <summary>Whether it is set.</summary>
    Presence,

    /// <summary>Whether it is, or has as an item, a given value.</summary>
    Equality,

    /// <summary>Which of two comes first, and what a text contains.</summary>
    Order,
}
