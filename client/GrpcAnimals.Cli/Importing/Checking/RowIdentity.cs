namespace GrpcAnimals.Cli;

/// <summary>Reads what tells which animal a row is about, be the row stored or not.</summary>
internal sealed class RowIdentity(ImportSettings settings, ColumnMap columns)
{
    private readonly string? _likelyId = columns.LikelyId;
    private readonly bool _isExport = columns.IsExport;
    private readonly HashSet<string> _traits = [.. columns.All.Where(ColumnNames.IsTrait)];

    /// <summary>Where rows are matched by name, equal names prove nothing.</summary>
    private readonly bool _isKeyedByName = columns.Keys.Exists(column => columns.FieldOf(column) == ColumnMap.Name);

    /// <summary>The record of a row, without its animal.</summary>
    public Record Of(SourceRow row, SourceRow translated)
    {
        var name = CellOf(translated, ColumnMap.Name);
        var traits = row
            .Cells.Where(cell => _traits.Contains(cell.Column) && !ValueWords.IsMissing(cell.Text))
            .Select(cell => Shapes.Key(cell.Text!));
        var looks = new Likeness(
            ClassNameOf(CellOf(translated, ColumnMap.Class).Text?.Trim()),
            _isKeyedByName || StandsForBlank(name, ColumnMap.Name) ? null : name.Text,
            Traits: string.Join(' ', traits)
        );
        var source = CellOf(translated, ColumnMap.ExternalSource);
        return new(row.Line, looks)
        {
            Key = KeyOf(row) is { Problem: null } key ? key.Text : null,
            Source = StandsForBlank(source, ColumnMap.ExternalSource) ? settings.Source : source.Text!,
            Mark = row.Cells.FirstOrDefault(cell => cell.Column == _likelyId).Text,
        };
    }

    /// <summary>The same looks, with what is known only of a row that is stored.</summary>
    public Likeness Complete(Likeness looks, Animal animal) =>
        Likeness.Of(animal) with
        {
            Name = looks.Name,
            Traits = _isKeyedByName && looks.Traits.Length == 0 && animal.HasAge ? $"{animal.Age}" : looks.Traits,
        };

    /// <summary>The id that the row is matched by, or null without <c>--key</c>.</summary>
    public Cell? KeyOf(SourceRow row)
    {
        if (columns.Keys is not [var column, ..])
        {
            return null;
        }

        var cell = row.Cells.FirstOrDefault(cell => columns.Keys.Contains(cell.Column));
        var id = IdText.Plain(cell.Text?.Trim() ?? "");
        return new(column, id, cell.Problem ?? IdText.ProblemOf(id)) { IsLiteral = true };
    }

    /// <summary>Whether a cell of this field is blank, or has a word such as "NA" in place of that.</summary>
    public bool StandsForBlank(Cell cell, string field) =>
        cell.Text is not { } text
        || (
            !cell.IsLiteral
            && !_isExport
            && text.Trim().Length > 0
            && (field == ColumnMap.Name ? ValueWords.IsNoName(text) : ValueWords.IsMissing(text))
        );

    private Cell CellOf(SourceRow row, string field) =>
        row.Cells.FirstOrDefault(cell => columns.FieldOf(cell.Column) == field);

    private string ClassNameOf(string? word) =>
        string.IsNullOrEmpty(word)
            ? settings.Class?.Name ?? ""
            : ValueWords.FindClass(word)?.Name ?? Likeness.OtherClass;
}
