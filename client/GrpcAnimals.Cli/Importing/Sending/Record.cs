namespace GrpcAnimals.Cli;

/// <summary>What one row of a file came to.</summary>
/// <param name="Line">Where the row starts.</param>
/// <param name="Key">Its external id, if it has one.</param>
/// <param name="Animal">Null if the row is left out. It still stands in for earlier rows with its key.</param>
internal sealed record Record(long Line, string? Key, Animal? Animal)
{
    public const string OtherClass = "another kind of animal";

    /// <summary>Whether it is left out for a mistake, which says nothing of where the animal is.</summary>
    public bool IsBad { get; init; }

    /// <summary>The class that the row names, even if it is left out: a name, <see cref="OtherClass"/>, or empty.</summary>
    public string Class { get; init; } = "";

    /// <summary>See <see cref="SourceRow.ReleasedBatch"/>.</summary>
    public int ReleasedBatch { get; init; }

    /// <summary>The birth date that its age was worked out from. That stays the same from day to day.</summary>
    public string? Born { get; init; }

    /// <summary>An id that is not stored, and that tells it from another animal with the same fields.</summary>
    public string? Mark { get; init; }
}
