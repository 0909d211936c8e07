namespace ProtoHierarchy.Model.Rules;

/// <summary>What one caller may not do with one field.</summary>
/// <param name="Path">The field, after those of the value objects that it is a part of.</param>
/// <param name="Class">That of the rows which it is about.</param>
internal sealed record FieldLimit(FlatField[] Path, Type Class)
{
    public bool Hides { get; init; }

    /// <summary>Whether a request may not change it.</summary>
    public bool Locks { get; init; }

    /// <summary>The place in <see cref="ResourceAccess.Exceptions"/> of the condition that lifts it, if one does.</summary>
    public int? Exception { get; init; }

    /// <param name="exceptionsMet">A bit for each condition that a row meets.</param>
    public bool HoldsWith(int exceptionsMet) => Exception is not { } place || (exceptionsMet & (1 << place)) == 0;

    /// <summary>Whether a change of class would drop its field.</summary>
    public bool IsLostBetween(Type old, Type next) => old.IsAssignableTo(Class) && !next.IsAssignableTo(Class);

    /// <summary>Whether it is about this field, about what holds that, or about a part of it.</summary>
    public bool Touches(IEnumerable<FlatField> path) => Path.Zip(path).All(pair => pair.First == pair.Second);
}
