using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model;

/// <summary>A field that a write sets.</summary>
internal sealed record Choice(FieldModel Field)
{
    /// <summary>For an object that is merged, the parts that change. Null if it is replaced.</summary>
    public IReadOnlyList<Choice>? Parts { get; init; }

    /// <summary>Whether it is set only because all fields are. The caller may not have thought of it.</summary>
    public bool IsImplied { get; init; }

    /// <summary>Whether a stored row gains it with a new class, so that it is set as in a create.</summary>
    public bool IsGained { get; init; }

    /// <summary>Whether it holds links that the caller may send only as they are, which takes a query to tell.</summary>
    public bool IsReadOnly { get; init; }
}
