namespace GrpcAnimals.Cli;

/// <summary>What a row shows of its place in its animal's history.</summary>
/// <param name="Day">The number of the latest day on which it came or went, if the row has one.</param>
/// <param name="IsDeath">Whether the row says that it has died.</param>
internal readonly record struct Visit(long? Day, bool IsDeath);

/// <summary>Reads each row's <see cref="Visit"/>.</summary>
internal sealed class RowVisits(ColumnMap columns, List<string> dateColumns, Dates dates)
{
    private readonly HashSet<string> _outcomes =
    [
        .. columns.Overlooked.Where(ColumnNames.IsStatus),
        .. columns.Filling(ColumnMap.Status),
    ];

    public Visit Of(SourceRow row) =>
        new(
            row.Cells.Where(cell => dateColumns.Contains(cell.Column))
                .Max(cell => dates.Read(cell.Text ?? "")?.DayNumber),
            row.Cells.Any(cell =>
                _outcomes.Contains(cell.Column) && OutcomeWords.SaysDead(cell.Column, cell.Text ?? "")
            )
        );
}
