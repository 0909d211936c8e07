namespace GrpcAnimals.Cli;

/// <summary>What becomes of a row.</summary>
internal enum Fate
{
    Kept,

    /// <summary>Left out by an option, or for its class.</summary>
    Skipped,

    /// <summary>Its animal has died, left or been deleted.</summary>
    Gone,

    /// <summary>Left out for a mistake, which says nothing of where the animal is.</summary>
    Bad,
}

/// <summary>What one row of a file came to. One that is left out still stands in for earlier rows with its key.</summary>
/// <param name="Line">Where the row starts.</param>
/// <param name="Looks">What it says of its animal.</param>
internal sealed record Record(long Line, Likeness Looks)
{
    public Fate Fate { get; init; }

    /// <summary>Null unless it is kept.</summary>
    public Animal? Animal { get; init; }

    /// <summary>Its external id, if it has one.</summary>
    public string? Key { get; init; }

    public string Source { get; init; } = "";

    /// <summary>An id that it is not matched by, and that tells it from another animal with the same fields.</summary>
    public string? Mark { get; init; }

    /// <summary>The birth date that its age was worked out from. That stays the same from day to day.</summary>
    public string? Born { get; init; }

    public Visit Visit { get; init; }

    /// <summary>The outcome that it is skipped for, or the blank one that leaves a kept row with no status.</summary>
    public Cell? Outcome { get; init; }
}
