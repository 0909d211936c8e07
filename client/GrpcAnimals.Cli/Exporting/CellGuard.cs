namespace GrpcAnimals.Cli;

/// <summary>
/// The apostrophe that export puts before a CSV cell, and import takes off. It keeps a spreadsheet from running the
/// cell as a formula, and keeps what a bare cell would lose: empty text, and spaces at either end.
/// </summary>
internal static class CellGuard
{
    private const string FormulaStarts = "=+-@＝＋－＠";

    public static string Add(string text) => IsNeeded(text) ? $"'{text}" : text;

    /// <summary>The text of a cell, or null if it is blank. An apostrophe that export would not add stays.</summary>
    public static string? Remove(string cell) =>
        cell.StartsWith('\'') && IsNeeded(cell.AsSpan(1)) ? cell[1..]
        : cell.Trim() is { Length: > 0 } text ? text
        : null;

    private static bool IsNeeded(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is var rest
        && (rest.IsEmpty || FormulaStarts.Contains(rest[0]) || rest.Trim().Length < rest.Length);
}
