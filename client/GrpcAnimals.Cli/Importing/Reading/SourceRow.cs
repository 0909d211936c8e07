namespace GrpcAnimals.Cli;

/// <summary>One record of a file, and the line on which it starts.</summary>
/// <param name="Line">Counts from 1.</param>
/// <param name="Cells">Its values by column.</param>
/// <param name="Problem">Why it cannot be read at all, if so.</param>
internal sealed record SourceRow(long Line, IReadOnlyList<Cell> Cells, string? Problem = null)
{
    /// <summary>Whether its problem may have taken the rows after it too, so that it cannot just be left out.</summary>
    public bool RunsOn { get; init; }

    /// <summary>Whether a cell of it is merged across columns.</summary>
    public bool HasWideCell { get; init; }
}

/// <summary>One value, null if it is blank. A problem matters only if the column is used.</summary>
internal readonly record struct Cell(string Column, string? Text, string? Problem = null)
{
    /// <summary>Whether the user gave this text, so that even "NA" is meant.</summary>
    public bool IsLiteral { get; init; }
}
