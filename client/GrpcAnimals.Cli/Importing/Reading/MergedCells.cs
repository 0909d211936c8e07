using ExcelDataReader;

namespace GrpcAnimals.Cli;

/// <summary>Gives each row of a cell that is merged over several the value that only the first has.</summary>
/// <param name="ranges">The merged cells of a sheet.</param>
/// <param name="headerLine">A title or a heading that is merged downwards is no value of the rows below.</param>
internal sealed class MergedCells(CellRange[] ranges, long headerLine)
{
    private readonly ILookup<long, CellRange> _starting = ranges
        .Where(range => range.ToRow > range.FromRow && range.FromRow >= headerLine)
        .ToLookup(range => range.FromRow + 1L);
    private readonly HashSet<long> _wide =
    [
        .. ranges.Where(range => range.ToColumn > range.FromColumn).Select(range => range.FromRow + 1L),
    ];
    private readonly List<(CellRange Range, string Text)> _open = [];

    public bool IsAcrossColumns(long line) => _wide.Contains(line);

    /// <summary>Every line must come here, in order. One that has nothing of its own only makes the row above taller.</summary>
    public void Fill(long line, string[] cells)
    {
        _open.RemoveAll(merged => merged.Range.ToRow + 1 < line);
        if (!Array.TrueForAll(cells, string.IsNullOrWhiteSpace))
        {
            _open.ForEach(merged => cells[merged.Range.FromColumn] = merged.Text);
        }

        _open.AddRange(
            _starting[line]
                .Where(range => range.FromColumn < cells.Length)
                .Select(range => (range, cells[range.FromColumn]))
        );
    }
}
