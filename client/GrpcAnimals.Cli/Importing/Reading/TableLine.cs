namespace GrpcAnimals.Cli;

/// <summary>A row of a table that is not blank, before it is known which is the header.</summary>
internal sealed record TableLine(long Line, string[] Cells, string? Problem = null)
{
    /// <summary>How far down a header is looked for.</summary>
    public const int RowsSearched = 20;

    /// <summary>Whether a cell of it is merged across columns.</summary>
    public bool HasWideCell { get; init; }

    /// <summary>The likelier a header, the greater: by the fields that it names, or with none by its width.</summary>
    public (int Known, int Width) Rank(Func<string, bool> isKnown) =>
        Cells.Count(isKnown) is var known and > 0 ? (known, 0) : (0, Cells.Length);

    /// <summary>The table that has this as its header.</summary>
    public Source Heads(IEnumerable<TableLine> lines, Func<string, string?> textOf, Terminal terminal)
    {
        if (lines.First().Line < Line)
        {
            terminal.Note($"The header is on line {Line}. What is above it is skipped.");
        }

        return new(Cells, lines.SkipWhile(line => line.Line <= Line).Select(line => line.ToRow(Cells, textOf)));
    }

    private SourceRow ToRow(string[] header, Func<string, string?> textOf) =>
        Problem is not null ? new(Line, [], Problem) { RunsOn = true }
        : Cells.Skip(header.Length).Any(cell => !string.IsNullOrWhiteSpace(cell))
            ? new(
                Line,
                [],
                $"it has {Cells.Length} cells, and the header has {header.Length}. Put quotes around a cell that holds the delimiter."
            )
        : new(Line, [.. header.Zip(Cells, (column, cell) => TextDecoding.Checked(new(column, textOf(cell))))])
        {
            HasWideCell = HasWideCell,
        };
}
